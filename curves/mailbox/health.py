"""Whether the mailbox is being read."""

from datetime import timedelta

from django.conf import settings
from django.db.models import F
from django.db.models.functions import Now
from django.utils.translation import gettext_noop as _

from curves.mailbox.models import Mailbox
from setfx.core.models import is_practice_copy
from setfx.core.words import Message
from setfx.servers import MailboxAccount

SILENCE = timedelta(seconds=30)


def own_mailbox() -> MailboxAccount | None:
    """Give the mailbox that this venue reads, if any.

    A practice copy reads none, whatever its settings say.
    """
    return settings.MAILBOX if settings.MAILBOX and not is_practice_copy() else None


def seconds_unread() -> float | None:
    """Give the time since it was last read to its end, if it ever was."""
    age = Mailbox.objects.values_list(Now() - F("read_at"), flat=True).first()
    return None if age is None else age.total_seconds()


def mailbox_trouble() -> Message | None:
    """Say what is wrong with the mailbox, if the venue has one and anything is."""
    if own_mailbox() is None:
        return None
    if error := Mailbox.objects.values_list("error", flat=True).first():
        text = _(
            "The mailbox for quotes can't be read: %(error)s. Drop saved messages on the board."
        )
        return Message(text, error=error)
    if (age := seconds_unread()) is None or age > SILENCE.total_seconds():
        return Message(_("The mailbox for quotes is not being read. Check the outbound worker."))
    return None
