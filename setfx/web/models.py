from django.db import models
from django.db.models.functions import Now


class SentForm(models.Model):
    """A form that has been sent, so that the same one again does nothing more."""

    key = models.CharField(primary_key=True, max_length=64, help_text="Of its token and values.")
    at = models.DateTimeField(db_default=Now(), db_index=True, help_text="Real time.")
    led_to = models.TextField(blank=True, help_text="An address. Empty while it is being acted on.")
    said = models.JSONField(default=list, help_text="Each message that it gave, with its level.")

    def __str__(self) -> str:
        return self.key
