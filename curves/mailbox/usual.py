"""The lines that are usual for an address, and those that the operators list for every sender."""

from collections.abc import Iterable
from email import message_from_bytes, policy

from django.db import transaction
from django.db.models import Exists, Q, QuerySet
from django.urls import reverse

from curves.mailbox.models import Address, Letter, Mailbox, UsualLine
from curves.mailbox.reading.content import is_doubtful, read_content
from curves.mailbox.reading.known import Known, key_of
from curves.parameters import curve_rules
from curves.quote_files.typed import starts_as_a_quote
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.letterhead import letterhead
from setfx.core.models import Venue
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput, Refusal, wrong_role
from setfx.core.roles import Role
from setfx.core.text import one_line
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.notices.services import notify
from setfx.schedule.models import Day

LONGEST = 1000
"""Characters of a line that are shown. The whole of it is compared."""


def lines_seen_by(viewer: User, *, removed_too: bool = False) -> QuerySet[UsualLine]:
    found = UsualLine.objects.select_related("address__trader__member")
    found = found if removed_too else found.filter(removed_at=None)
    if viewer.member is None:
        return found
    if viewer.has_role(Role.MEMBER_ADMIN):
        return found.filter(address__trader__member=viewer.member)
    return found.filter(address__trader=viewer)


def known_of(letter: Letter) -> Known:
    """Gather what accounts for the lines of a message from this sender."""
    own = Q(address=address) if (address := _address_of(letter)) else Q()
    lines = list(UsualLine.objects.filter(Q(address=None) | own, removed_at=None))
    names = [letterhead().short_name]
    if letter.trader and letter.member:
        names += [letter.trader.name, letter.member.name, letter.member.code]
    tags = tuple(line.text for line in lines if line.address_id is None)
    return Known(" ".join(names), frozenset(line.key for line in lines), tags)


def as_stored(lines: Iterable[str], letter: Letter) -> list[list[str]]:
    return [[excerpt(line, LONGEST), key_of(line, date_of(letter.received_at))] for line in lines]


def can_make_usual(letter: Letter, user: User) -> bool:
    return letter.is_vouched_for and user == letter.trader and user.has_role(Role.TRADER)


def still_unknown(letter: Letter) -> list[str]:
    """Give those of a message's unknown lines that have not become usual since."""
    keys = known_of(letter).keys if letter.unknown else frozenset()
    return [text for text, key in letter.unknown or () if key not in keys]


def questions_about(letter: Letter) -> list[Message]:
    text = _("Once “%(text)s” is usual, quotes that come with it are firm all the same.")
    doubtful = filter(is_doubtful, letter.unknown_lines)
    return [Message(text, text=excerpt(line, 80)) for line in doubtful]


@transaction.atomic
def make_usual(*, letter: Letter, actor: User) -> list[UsualLine]:
    """Make usual the lines of a trader's own message that were not accounted for. Give the new."""
    if not can_make_usual(letter, actor):
        raise wrong_role()
    if (address := _address_of(letter)) is None:
        raise Refusal("address_removed", _("Its address is no longer registered."))
    return _add(address, letter.unknown or [], actor)


@transaction.atomic
def list_line(*, text: str, actor: User) -> UsualLine:
    """List a line that the venue's own server adds, such as a banner or a subject's tag."""
    require_role(actor, Role.OPERATOR)
    if not (text := one_line(text, LONGEST, "text")) or starts_as_a_quote(text):
        raise BadInput("bad_line", _("Give a line that doesn't read as a quote."), field="text")
    _add(None, [[text, key := key_of(text, clock.today())]], actor)
    return UsualLine.objects.filter(address=None, key=key, removed_at=None)[0]


@transaction.atomic
def remove_line(*, line: UsualLine, actor: User) -> UsualLine:
    if not can_remove(line, actor):
        raise wrong_role()
    line = UsualLine.objects.select_for_update().get(pk=line.pk)
    if line.removed_at is None:
        line.removed_at = clock.now()
        audit.save("line.removed", line, actor=actor, member=line.member)
    return line


def can_remove(line: UsualLine, user: User) -> bool:
    if line.address is None:
        return user.has_role(Role.OPERATOR)
    is_its_administrator = user.member == line.member and user.has_role(Role.MEMBER_ADMIN)
    return is_its_administrator or user == line.address.trader


def to_carry_over() -> QuerySet[Venue]:
    return Venue.objects.filter(~Exists(Mailbox.objects.filter(has_carried_lines_over=True)))


@transaction.atomic
def carry_over() -> None:
    """Once, make usual what an address's last two messages shared, from before there were any."""
    Mailbox.objects.get_or_create(pk=1)
    if not Mailbox.objects.filter(has_carried_lines_over=False).update(has_carried_lines_over=True):
        return
    stood = Letter.objects.filter(status=Letter.Status.STOOD, unknown__isnull=True)
    for address in Address.objects.filter(confirmed_at__isnull=False, removed_at=None):
        letters = stood.filter(sender=address.email, trader=address.trader)[:2]
        if len(read := [_unknown_in(letter) for letter in letters]) < 2:
            continue
        before = {key for _text, key in read[1]}
        shared = [[text, key] for text, key in read[0] if key in before and not is_doubtful(text)]
        if added := _add(address, shared, User.objects.system()):
            text = _("These lines of your e-mails from %(address)s are now usual: %(lines)s")
            news = Message(text, address=address, lines=[excerpt(it.text, 80) for it in added])
            told, topic = User.objects.filter(pk=address.trader_id), f"usual {address.pk}"
            notify(told, news, topic=topic, url=reverse("usual-lines"))


def _unknown_in(letter: Letter) -> list[list[str]]:
    day = Day.objects.get(date=date_of(letter.received_at))
    message = message_from_bytes(bytes(letter.original.content), policy=policy.default)
    content = read_content(message, curve_rules(day), day.date, known_of(letter))
    return as_stored(content.unknown, letter)


def _address_of(letter: Letter) -> Address | None:
    live = Address.objects.filter(confirmed_at__isnull=False, removed_at=None)
    return live.filter(email=letter.sender, trader=letter.trader).first()


def _add(address: Address | None, lines: list[list[str]], actor: User) -> list[UsualLine]:
    had = UsualLine.objects.filter(address=address, removed_at=None).values_list("key", flat=True)
    new = {
        key: UsualLine(address=address, text=text, key=key) for text, key in lines if key not in had
    }
    for line in new.values():
        audit.save("line.added", line, actor=actor, member=line.member)
    return list(new.values())
