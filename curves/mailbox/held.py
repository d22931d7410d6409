"""What people do with a message that did not stand: confirm it, discard it or have it added."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from curves import parameters
from curves.mailbox import intake, replies
from curves.mailbox.models import Letter
from curves.mailbox.usual import make_usual
from curves.models import Correction
from curves.selectors.submissions import what_is_lost
from curves.services import corrections
from curves.services.crosses import cross_arrivals
from curves.services.submissions import finished_late, is_too_late
from curves.signals import correction_dropped
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput, Refusal, wrong_role
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import Member, User
from setfx.notices.services import clear, notify
from setfx.schedule.models import Day

_Status = Letter.Status


def letters_seen_by(viewer: User) -> QuerySet[Letter]:
    """List the messages that a viewer may see.

    A member sees those that really came from its traders. For staff, reading one is a look.
    """
    letters = Letter.objects.select_related("trader__member", "correction")
    if viewer.member:
        return letters.filter(trader__member=viewer.member, is_vouched_for=True)
    return letters


def next_step(letter: Letter, user: User) -> str | None:
    """Say what this person can do for a letter's quotes now: `confirm`, `correct` or nothing."""
    if not (letter.is_waiting and any(each.entries for each in letter.understood)):
        return None
    day, now = Day.objects.get(date=date_of(letter.received_at)), clock.received()
    window, grace_ends = parameters.window(day), parameters.preliminary_at(day)
    if user.has_role(Role.OPERATOR):
        return "confirm" if grace_ends and now < grace_ends else "correct"
    is_own = user == letter.trader and letter.is_vouched_for and user.has_role(Role.TRADER)
    return "confirm" if is_own and window and now in window else None


def questions_about(letter: Letter, reading: int | None, member: Member | None) -> list[Message]:
    """Question entering quotes from a sender who is not vouched for, or that would drop others."""
    sound = [n for n, each in enumerate(letter.understood) if each.entries and reading in {None, n}]
    if not (sound and (member := member or letter.member)):
        return []
    doubt = gettext_noop(
        "The mail server did not vouch for this sender, so it may be forged. Its quotes would be "
        "firm in the name of %(member)s, whose traders will be told."
    )
    lost = what_is_lost(member, letter.received_at, letter.understood[sound[0]].entries)
    forged = None if letter.is_vouched_for else Message(doubt, member=member)
    return list(filter(None, [forged, lost]))


def confirm_letter(
    *,
    letter: Letter,
    actor: User,
    reading: int | None = None,
    member: Member | None = None,
    reason: str = "",
    usual: bool = False,
) -> Letter:
    """Enter its quotes, as received when the mail was. `reading` says which, if it has several.

    With `usual`, its trader also makes usual the lines that were not accounted for.
    """
    with clock.one_receipt(), transaction.atomic():
        letter = _waiting(letter, actor)
        reading, member = _chosen(letter, reading), _whose(letter, actor, member, reason)
        if next_step(letter, actor) != "confirm":
            problem = _(
                "Its trader could confirm it within the window, and an operator within the grace. "
                "Now it takes a correction of the curve."
            )
            raise Refusal("too_late", problem, parameter=parameters.ENTRY_GRACE.name)
        if usual:
            make_usual(letter=letter, actor=actor)
        now = locks.hold_and_stamp(locks.Lock.CURVE, shared=True)
        day = Day.objects.get(date=date_of(letter.received_at))
        if is_too_late(day, now):
            letter.status = _Status.LATE
        else:
            letter.submission = intake.enter(letter, reading, member, actor)
            letter.status = _Status.CONFIRMED
        audit.save("letter.confirmed", letter, actor=actor, member=member, reason=reason)
        replies.tell_of(letter)
    if letter.status == _Status.LATE:  # only now, or the refusal would undo it
        raise finished_late()
    cross_arrivals(day)
    return letter


@transaction.atomic
def discard_letter(*, letter: Letter, actor: User, reason: str = "") -> Letter:
    letter = _waiting(letter, actor)
    letter.status = _Status.DISCARDED
    audit.save("letter.discarded", letter, actor=actor, reason=reason)
    if letter.is_vouched_for and letter.trader not in {None, actor}:
        text = gettext_noop("An operator discarded your e-mail with quotes of %(at)s.")
        told, url = User.objects.filter(pk=letter.trader_id or 0), letter.get_absolute_url()
        notify(told, Message(text, at=letter.received_at), topic=f"discard {letter.pk}", url=url)
    return letter


@transaction.atomic
def propose_adding(
    *,
    letter: Letter,
    actor: User,
    reason: str,
    reading: int | None = None,
    member: Member | None = None,
) -> Letter:
    """Propose the correction that puts its quotes in place of its member's earlier ones."""
    require_role(actor, Role.OPERATOR)
    letter = _waiting(letter, actor)
    reading, member = _chosen(letter, reading), _whose(letter, actor, member, reason)
    entries = letter.understood[reading].entries
    if not letter.is_vouched_for:  # for whoever approves it to read
        doubt = _("It adds an e-mail for whose sender the mail server did not vouch.")
        reason = f"{reason} · {doubt}"
    letter.correction = corrections.propose_replacing(
        member=member, entries=entries, received_at=letter.received_at, actor=actor, reason=reason
    )
    letter.status = _Status.PROPOSED
    audit.save("letter.proposed", letter, actor=actor, member=member, reason=reason)
    return letter


@receiver(correction_dropped)
def _wait_again(correction: Correction, actor: User, **_signal: Any) -> None:
    for letter in Letter.objects.filter(correction=correction, status=_Status.PROPOSED):
        letter.status = letter.history.exclude(status=letter.status).latest("history_id").status
        audit.save("letter.reopened", letter, actor=actor)


def _waiting(letter: Letter, actor: User) -> Letter:
    require_role(actor, Role.TRADER, Role.OPERATOR)
    letter = Letter.objects.select_for_update().get(pk=letter.pk)
    if actor.member and not (letter.trader == actor and letter.is_vouched_for):
        raise wrong_role()
    if not letter.is_waiting:
        problem = _("This is no longer waiting. Its state is: %(state)s.")
        raise Refusal("already_decided", problem, state=letter.get_status_display())
    clear(f"letter {letter.pk}")
    return letter


def _chosen(letter: Letter, reading: int | None) -> int:
    sound = [number for number, each in enumerate(letter.understood) if each.entries]
    if not sound:
        raise Refusal(
            "no_quotes", _("No quotes could be read in it, so there is nothing to enter.")
        )
    if reading is None and len(sound) == 1:
        return sound[0]
    if reading is None or reading not in sound:
        raise BadInput(
            "bad_reading", _("Choose which of its sets of quotes is meant."), field="reading"
        )
    return reading


def _whose(letter: Letter, actor: User, member: Member | None, reason: str) -> Member:
    """Decide which member a held message is from.

    Only for a sender who is not known for certain does an operator choose, and say why.
    """
    known = letter.member if letter.is_vouched_for else None
    if known and member not in {None, known}:
        raise BadInput(
            "bad_member", _("It came from a trader of %(member)s."), field="member", member=known
        )
    if known:
        return known
    if not reason.strip():
        problem = _("Say how you made sure who sent it, such as by calling the member.")
        raise BadInput("reason_required", problem, field="reason")
    if (chosen := member or letter.member) is None:
        raise BadInput("member_required", _("Choose a member."), field="member")
    return chosen
