"""Tells of a message: its sender, if registered and vouched for, and the operators."""

from collections.abc import Iterator

from django.conf import settings
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from curves.mailbox.models import Letter
from curves.models import Quote
from curves.selectors.submissions import firmness_warning, standing_submission
from setfx.core.display import show
from setfx.core.periods import date_of
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.models import User
from setfx.notices.services import notify, people, post


def tell_of(letter: Letter) -> None:
    trader = letter.trader if letter.is_vouched_for else None
    if trader and not letter.is_automatic:
        answer(letter)
    if not letter.is_waiting:
        return
    url = letter.get_absolute_url()
    if trader and letter.status == Letter.Status.HELD:
        news = Message(
            gettext_noop("Your e-mail with quotes is held. Confirm it, or send it again.")
        )
        told = User.objects.filter(pk=trader.pk)
        notify(told, news, topic=f"letter {letter.pk}", url=url, unmailed=trader)
    if letter.status == Letter.Status.LATE:
        text = gettext_noop(
            "An e-mail with quotes arrived in time and was read late. See the correction."
        )
        topic = f"letter {letter.pk}"
    else:  # once a day, since anyone can write to the mailbox
        text = gettext_noop("E-mails with quotes are being held. See the window board.")
        topic, url = f"held letters {date_of(letter.received_at)}", reverse("board")
    notify(people(None, Role.OPERATOR), Message(text), topic=topic, url=url)


def answer(letter: Letter) -> None:
    """Mail its sender the receipt, or every fault."""
    parts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            parts[language] = list(_lines(letter))
    body = ["\n".join(lines) for lines in parts.values()]
    body.append(settings.SITE_URL + letter.get_absolute_url())
    post([letter.sender], parts[settings.LANGUAGE_CODE][0], "\n\n".join(body), is_urgent=True)


def _lines(letter: Letter) -> Iterator[str]:
    at, sent = {"at": show(letter.received_at)}, letter.submission
    if sent is None:
        yield _("Your quotes of %(at)s were NOT taken.") % at
        yield from (f"- {reason}" for reason in letter.reasons)
        if letter.unknown:
            yield _("If these lines are in all your e-mails, make them usual at the link below:")
            yield from (f"> {line}" for line in letter.unknown_lines)
        if letter.status == Letter.Status.HELD and any(each.entries for each in letter.understood):
            yield _(
                "Check and confirm them at the link below, or send them again, within the window."
            )
        elif letter.status == Letter.Status.HELD:
            yield _("Send them again within the window. Any earlier submission still stands.")
        return
    if standing_submission(sent.day_id, sent.member) == sent:
        yield _("Your quotes of %(at)s stand.") % at
    else:
        yield _("Your quotes of %(at)s were taken, but a later submission had replaced them.") % at
    for quote in sent.quotes.all():
        side = Quote.Side(quote.side).label
        yield f"- {quote.tenor} {side}: {show(quote.points)} · USD {show(quote.amount)}"
    yield f"SHA-256: {sent.sha256}"
    if warning := firmness_warning(sent):
        yield show(warning)
