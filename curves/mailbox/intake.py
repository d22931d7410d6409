"""Takes a message in, once. It stands by itself only if nothing at all about it is in doubt."""

import hashlib
import logging
from collections.abc import Iterator
from datetime import datetime, timedelta
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.parser import BytesHeaderParser
from typing import NamedTuple

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils.translation import gettext_noop as _

from curves import parameters
from curves.mailbox import replies, usual
from curves.mailbox.addresses import trader_at
from curves.mailbox.models import Letter
from curves.mailbox.reading import sender as headers
from curves.mailbox.reading.content import Content, read_content, subject_of
from curves.method.submission import as_json
from curves.models import Submission
from curves.selectors.submissions import review
from curves.services.crosses import cross_arrivals
from curves.services.submissions import Upload, enter_read_quotes, is_too_late, keep
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.display import in_each_language
from setfx.core.models import is_demo
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput, Refusal, cause_of
from setfx.core.roles import Role
from setfx.core.words import Message, excerpt
from setfx.members.access import require_role
from setfx.members.models import SYSTEM, Member, User
from setfx.schedule.days import current_day
from setfx.schedule.models import Day

logger = logging.getLogger(__name__)

DEMO_SERVER = "mail.demo.invalid"
_Status = Letter.Status


class Taken(NamedTuple):
    letter: Letter
    is_new: bool


def own_server() -> str:
    """Give the name under which the venue's mail server vouches for senders, if one is set."""
    return settings.MAIL_AUTHSERV or (DEMO_SERVER if is_demo() else "")


def take_saved(*, data: bytes, actor: User, received_at: datetime | None = None) -> Taken:
    """Take a message that an operator saved. `received_at` is for one with no `Received` header."""
    require_role(actor, Role.OPERATOR)
    message = _parse(data)
    if not headers.raw_headers(message, "from"):
        problem = _("This is not a whole e-mail: it has no From. Save the message as .eml.")
        raise BadInput("not_a_message", problem, field="file")
    if (at := headers.received_at(message) or received_at) is None:
        problem = _("This message doesn't say when it was received. Give that time.")
        raise BadInput("time_required", problem, field="received_at")
    if at > clock.now() + timedelta(seconds=5):
        raise BadInput("bad_time", _("That time has not come yet."), field="received_at")
    return take(data, arrived=at, actor=actor)


def take(
    data: bytes,
    *,
    arrived: datetime,
    actor: User,
    offset: timedelta = timedelta(),
    size: int | None = None,
    is_junk: bool = False,
) -> Taken:
    """Take in one message, once.

    `arrived` is by the mail server's clock, and `offset` how far a demo's is from that.

    A message too large to fetch comes as its headers alone, with its `size`.
    """
    key = hashlib.sha256(f"{arrived.timestamp()} ".encode() + data).hexdigest()
    if known := Letter.objects.filter(key=key).first():
        return Taken(known, is_new=False)
    message, now = _parse(data), clock.now()
    sender = headers.sender_of(message)
    letter = Letter(
        key=key,
        received_at=min(arrived + offset, now),
        read_at=now,
        sender=sender,
        subject=subject_of(message),
        message_id=excerpt("".join(headers.raw_headers(message, "message-id")[:1]), 300),
        is_vouched_for=headers.is_vouched_for(message, own_server(), settings.MAIL_GATEWAY),
        is_automatic=headers.is_automatic(message),
        trader=trader_at(sender),
    )
    today = current_day(now)
    usual.carry_over()
    day = Day.objects.filter(date=date_of(letter.received_at)).first()
    window = day and parameters.window(day)
    in_time = day if window and letter.received_at in window else None
    is_answered = letter.trader and letter.is_vouched_for  # outside the window, as a trial
    content = _content(message, letter, day or today, size) if in_time or is_answered else Content()
    letter.unknown = usual.as_stored(content.unknown, letter)
    content.doubts[:0] = _doubts_about_route(letter, message, is_junk)
    try:
        _store(letter, data, content, in_time, actor)
    except IntegrityError:
        if (twin := Letter.objects.filter(key=key).first()) is None:
            raise
        return Taken(twin, is_new=False)
    if letter.submission:
        cross_arrivals(letter.submission.day)
    return Taken(letter, is_new=True)


def _parse(data: bytes) -> EmailMessage:
    data = data.removeprefix(b"\xef\xbb\xbf")
    try:
        return message_from_bytes(data, policy=policy.default)
    except Exception:  # such as parts nested without end; its headers may still be read
        return BytesHeaderParser(policy=policy.default).parsebytes(data)


def _content(message: EmailMessage, letter: Letter, day: Day, size: int | None) -> Content:
    if size:
        text = _("At %(size)s MB it is too large to read. It is still in the mailbox.")
        return Content(doubts=[Message(text, size=size >> 20)])
    rules, known = parameters.curve_rules(day), usual.known_of(letter)
    try:
        content = read_content(message, rules, date_of(letter.received_at), known)
    except Exception as error:  # one message must never stop the mailbox
        logger.exception("A message could not be read")
        text = _("It could not be read: %(error)s")
        return Content(doubts=[Message(text, error=cause_of(error))])
    for each in review([entry for reading in content.readings for entry in reading.entries], day):
        said = [each.warning, *getattr(each.quote, "remarks", ())]
        for note in filter(None, said):
            content.doubt("%(tenor)s · %(note)s", tenor=each.quote.tenor, note=note)
    return content


def _doubts_about_route(letter: Letter, message: EmailMessage, is_junk: bool) -> Iterator[Message]:
    seen = headers.checking_server(message)
    if not own_server():
        yield Message(_("The venue has named no mail server to vouch for senders."))
    elif not letter.is_vouched_for:
        yield Message(_("The venue's mail server does not vouch for its sender. It may be forged."))
    if seen and not headers.is_the_same_server(seen, own_server()):
        text = _(
            "It was checked by the server “%(seen)s”, which SETFX_MAILBOX_AUTHSERV doesn't name."
        )
        yield Message(text, seen=excerpt(seen, 80))
    if headers.is_an_automatic_answer(message):
        yield Message(_("It is an automatic message."))
    if is_junk:
        yield Message(_("The mail server put it in the junk folder."))


def _doubts_about_sender(letter: Letter) -> Iterator[Message]:
    if letter.trader is None:
        yield Message(_("Its sender is not the confirmed address of any trader."))
    elif not letter.trader.has_role(Role.TRADER):
        yield Message(_("Its sender is no longer an active trader."))
    # A signed message still passes when somebody else sends it again.
    earlier = Letter.objects.filter(message_id=letter.message_id, sender=letter.sender)
    if letter.message_id and earlier.filter(is_vouched_for=True).exists():
        yield Message(_("It repeats a message that had already arrived."))


@transaction.atomic
def _store(letter: Letter, data: bytes, content: Content, day: Day | None, actor: User) -> None:
    """Store a message. `day` is the one in whose window it arrived, if it did."""
    letter.original = keep(Upload("message.eml", data))
    letter.readings = [
        {
            "name": reading.name,
            "original": keep(Upload(reading.name or "text.txt", reading.content)).pk
            if reading.entries
            else None,
            "quotes": as_json(reading.entries),
            "faults": list(map(in_each_language, reading.faults)),
        }
        for reading in content.readings
    ]
    doubts = [*content.doubts, *_doubts_about_sender(letter)]
    is_clear = not doubts and len(content.readings) == 1 and not content.readings[0].faults
    locks.hold(locks.Lock.CURVE, shared=True)
    if not day:
        letter.status = _Status.OUTSIDE
        text = _("It arrived at %(at)s, outside the quote window.")
        trial = [_as_a_trial(is_clear), *doubts] if letter.trader and letter.is_vouched_for else []
        doubts = [Message(text, at=letter.received_at), *trial]
    elif content.is_a_trial:
        letter.status = _Status.HELD
        doubts = [
            Message(_("Its subject says that it is a trial.")),
            _as_a_trial(is_clear),
            *doubts,
        ]
    elif not is_clear:
        letter.status = _Status.HELD
    elif is_too_late(day, clock.now()):
        letter.status = _Status.LATE
        doubts = [Message(_("It arrived in time, but was read after the quotes had been used."))]
    else:
        doubts = _stand(letter, actor)
    letter.doubts = list({str(t): t for t in map(in_each_language, doubts)}.values())
    audit.save(
        "letter.taken", letter, actor=actor, member=letter.member if letter.is_vouched_for else None
    )
    replies.tell_of(letter)


def _as_a_trial(is_clear: bool) -> Message:
    if is_clear:
        return Message(_("Sent in the window, and not as a trial, it would have stood."))
    return Message(_("Sent in the window, it would have been held, for the reasons that follow."))


def _stand(letter: Letter, actor: User) -> list[Message]:
    """Enter its quotes, or give the reason why its member can't quote."""
    sender = letter.trader if actor.username == SYSTEM else actor
    try:
        with transaction.atomic():
            letter.submission = enter(letter, 0, letter.member, sender)
    except Refusal as refusal:
        letter.status = _Status.LATE if refusal.code == "grace_over" else _Status.HELD
        return [refusal.message]
    letter.status = _Status.STOOD
    return []


def enter(letter: Letter, reading: int, member: Member | None, actor: User | None) -> Submission:
    chosen = letter.understood[reading]
    return enter_read_quotes(
        chosen.entries,
        member=member,
        actor=actor,
        received_at=letter.received_at,
        original_id=chosen.original_id,
        proof=letter.original,
        evidence=letter.sender,
    )
