from django.conf import settings

from curves.mailbox import imap
from setfx.celery import app


@app.task(queue="outbound")
def read_mailbox() -> None:
    if settings.MAILBOX:
        imap.read_new_messages(settings.MAILBOX)
