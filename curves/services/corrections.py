"""One operator proposes a correction. Only another can approve it, which publishes it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from curves.method.amending import Edit, Edits, amend, with_booked
from curves.method.compute import compute
from curves.method.evidence import MOST_POINTS, Evidence, Quote
from curves.method.submission import Entry, faults_in, too_many_points
from curves.models import (
    Challenge,
    Correction,
    CorrectionOffer,
    Overdue,
    Participation,
    Publication,
)
from curves.selectors.evidence import rooms
from curves.selectors.mends import edits_for_mends, final_curve
from curves.selectors.published import is_far, last_points
from curves.selectors.submissions import submissions
from curves.services import challenges
from curves.services.offers import review_offer
from curves.services.publishing import publish
from curves.signals import correction_dropped
from matching.parameters import PRICE_WARNING
from setfx.audit import services as audit
from setfx.audit.selectors import as_it_stood
from setfx.core import locks
from setfx.core.documents import validate
from setfx.core.money import is_further, percent_away
from setfx.core.periods import date_of, moment, time_of
from setfx.core.refusals import BadInput, Fault, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members import second_person
from setfx.members.access import require_role
from setfx.members.models import Member, Module, User
from setfx.members.selectors import member_by_code
from setfx.notices.requests import End, Request
from setfx.notices.services import clear, notify, people


def corrected_inputs(correction: Correction) -> Evidence:
    base = correction.base
    inputs = base.inputs.model_copy(update={"spot": base.spot})
    return amend(inputs, base.result.crosses, validate(Edits, correction.edits))


@transaction.atomic
def propose(
    *,
    base: Publication,
    edits: Edits,
    actor: User,
    reason: str,
    challenge: Challenge | None = None,
    answer: str = "",
    names_nobody: bool = False,
) -> Correction:
    """Propose a correction of a curve.

    If it answers a `challenge`, that member reads the `answer`, and never the reason.
    """
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.PUBLICATIONS)
    _require_latest(base)
    if edits.spot is not None and edits.spot <= 0:
        raise BadInput("bad_price", _("The price must be above zero."), field="spot")
    for quote in edits.missing_quotes:
        _require_could_have_stood(quote, base)
    edits = edits.model_copy(update={"credit": _missing_rooms(base, edits)})
    written = edits.model_dump(mode="json", exclude_none=True)
    correction = Correction(base=base, edits=written, reason=reason, proposed_by=actor)
    _require_sound_points(base, corrected_inputs(correction))
    audit.save("correction.proposed", correction, actor=actor, reason=reason)
    if challenge:
        _require_moves(correction, challenge.tenor)
        challenges.answer_with(
            challenge=challenge,
            correction=correction,
            answer=answer,
            actor=actor,
            names_nobody=names_nobody,
        )
    text = gettext_noop("A correction of the %(date)s curve needs approval.")
    _request(correction).ask(Message(text, date=base.day_id))
    return correction


def questions_about(base: Publication, edits: Edits) -> list[Message]:
    """Question a spot leg or points that are far from all that was published or quoted."""
    questions = []
    if (
        edits.spot
        and base.spot
        and is_further(edits.spot, base.spot, base.day.value(PRICE_WARNING))
    ):
        text = _("The spot leg, %(spot)s, is %(away)s %% from the one published, %(old)s.")
        away = percent_away(edits.spot, base.spot)
        questions.append(Message(text, spot=edits.spot, away=away, old=base.spot))
    inputs = with_booked(base.inputs, base.result.crosses)
    written: list[tuple[str, Any]] = [(quote.tenor, quote.points) for quote in edits.missing_quotes]
    written += [(trade.tenor, trade.points) for trade in edits.missing_trades]
    for edit in (edit for edit in edits.changes if edit.points is not None and not edit.excluded):
        written += [(it.tenor, edit.points) for it in getattr(inputs, edit.part)[edit.index :][:1]]
    last = last_points(base.day_id)
    for tenor, points in written:
        known = [each for each in (base.points_at(tenor), last.get(tenor)) if each is not None]
        quoted = [quote.points for quote in inputs.quotes if quote.tenor == tenor]
        if known and all(is_far(points, each, base.day) for each in known + quoted):
            text = _("The points at %(tenor)s, %(points)s, are far from the curve's, %(old)s.")
            questions.append(Message(text, tenor=tenor, points=points, old=known[0]))
    return questions


@transaction.atomic
def propose_offered(*, offer: CorrectionOffer, actor: User, reason: str) -> Correction:
    """Propose the correction that has a day's curve follow its mended trades."""
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.PUBLICATIONS)
    base = final_curve(offer.day_id)
    if base is None or (edits := edits_for_mends(base)) is None:
        raise Refusal("no_change", _("The curve already agrees with its trades."))
    return propose(base=base, edits=edits, actor=actor, reason=reason)


@transaction.atomic
def propose_replacing(
    *, member: Member, entries: Sequence[Entry], received_at: datetime, actor: User, reason: str
) -> Correction:
    """Propose putting quotes that were received in time in place of their member's earlier ones."""
    require_role(actor, Role.OPERATOR)
    on, at = date_of(received_at), time_of(received_at)
    if (base := Publication.objects.filter(day=on).first()) is None:
        raise Refusal("no_curve", _("No curve is published for %(date)s."), date=on)
    own = [
        (n, q)
        for n, q in enumerate(base.inputs.quotes)
        if q.member == member.code and not q.excluded
    ]
    later = submissions().filter(day=on, member=member, received_at__gt=received_at)
    if later.exists() or any(quote.at > at for _index, quote in own):
        raise Refusal(
            "superseded", _("Its member sent something later, so it would not have stood.")
        )
    if any(quote.at == at for _index, quote in own) or not (own or entries):
        raise Refusal("no_change", _("The curve already has this."))
    added = [
        Quote(
            member=member.code, at=at, tenor=e.tenor, side=e.side, points=e.points, amount=e.amount
        )
        for e in entries
    ]
    dropped = [Edit(part="quotes", index=index, excluded=True) for index, _quote in own]
    edits = Edits(changes=tuple(dropped), missing_quotes=tuple(added))
    return propose(base=base, edits=edits, actor=actor, reason=reason)


@transaction.atomic
def propose_overdue(*, overdue: Overdue, actor: User, reason: str) -> Correction:
    correction = propose_replacing(
        member=overdue.member,
        entries=overdue.entries,
        received_at=overdue.received_at,
        actor=actor,
        reason=reason,
    )
    audit.record(
        "curve.overdue_proposed",
        actor=actor,
        subject=overdue,
        reason=reason,
        correction=correction.pk,
    )
    clear(f"overdue {overdue.pk}")
    return correction


def approval_refusal(correction: Correction, actor: User) -> Refusal | None:
    if correction.proposed_by == actor:
        return Refusal("own_correction", _("A second operator has to approve your correction."))
    return second_person.refusal(actor, correction, "correction.proposed")


@transaction.atomic
def approve(*, correction: Correction, actor: User) -> Correction:
    correction = _undecided(correction, actor)
    if refusal := approval_refusal(correction, actor):
        raise refusal
    base = correction.base
    _require_latest(base)
    inputs = corrected_inputs(correction)
    correction.result = publish(base.day, base.stage, inputs, inputs.spot, actor, corrects=base)
    for code in {quote.member for quote in validate(Edits, correction.edits).missing_quotes}:
        Participation.objects.get_or_create(day=base.day, member=member_by_code(code))
    correction.status, correction.decided_by = Correction.Status.APPROVED, actor
    audit.save("correction.approved", correction, actor=actor, reason=correction.reason)
    _request(correction).end(End.AGREED, actor)
    _tell_those_who_quoted(correction)
    review_offer(base.day_id, actor, is_news=False)
    challenges.follow_correction(correction, actor)
    lapse_the_overtaken()
    return correction


@transaction.atomic
def reject(*, correction: Correction, actor: User, reason: str) -> Correction:
    """Reject a proposed correction. Its own author can, too."""
    correction = _undecided(correction, actor)
    require_reason(reason)
    if correction.has_lapsed:
        return correction
    is_own = correction.proposed_by_id == actor.pk
    _drop(correction, End.WITHDRAWN if is_own else End.DECLINED, actor, reason)
    return correction


def _tell_those_who_quoted(correction: Correction) -> None:
    """Tell each member whose quotes an approved correction changed, dropped or added."""
    base, edits = correction.base, validate(Edits, correction.edits)
    changed = [base.inputs.quotes[edit.index] for edit in edits.changes if edit.part == "quotes"]
    text = gettext_noop(
        "A correction of the %(date)s curve changed the quotes in your member's name."
    )
    for code in {quote.member for quote in (*changed, *edits.missing_quotes)}:
        traders, topic = people(member_by_code(code), Role.TRADER), f"corrected {correction.pk}"
        notify(traders, Message(text, date=base.day_id), topic=topic, url=reverse("submissions"))


def overtaken() -> QuerySet[Correction]:
    """Find the proposals that a newer version of their curve has made impossible."""
    newer = Publication.objects.filter(
        day=OuterRef("base__day"), version__gt=OuterRef("base__version")
    )
    return Correction.objects.filter(Exists(newer), status=Correction.Status.PROPOSED)


@transaction.atomic
def lapse_the_overtaken() -> None:
    locks.hold(locks.Lock.PUBLICATIONS)
    for correction in overtaken():
        _drop(correction, End.LAPSED, User.objects.system(), _superseded().message)


def _drop(correction: Correction, how: End, actor: User, why: str | Message) -> None:
    """End a proposal with no new version. Whatever it was to settle then waits again."""
    correction.status, correction.decided_by = Correction.Status.REJECTED, actor
    kind = "correction.lapsed" if how is End.LAPSED else "correction.rejected"
    audit.save(kind, correction, actor=actor, reason=why)
    _request(correction).end(how, actor, why)
    challenges.follow_correction(correction, actor)
    correction_dropped.send(Correction, correction=correction, actor=actor)


def _request(correction: Correction) -> Request:
    text = gettext_noop("the correction of the %(date)s curve")
    return Request(
        topic=f"correction {correction.pk}",
        what=Message(text, date=correction.base.day_id),
        url=reverse("admin:curves_correction_change", args=[correction.pk]),
        askers=User.objects.filter(pk=correction.proposed_by_id),
        asked=people(None, Role.OPERATOR).exclude(pk=correction.proposed_by_id),
    )


def _require_moves(correction: Correction, tenor: str) -> None:
    """Refuse to answer a challenge with a correction that leaves its tenor as it is."""
    base, after = correction.base, corrected_inputs(correction)
    if after.spot == base.spot and getattr(compute(after), base.stage)[tenor] == base.points[tenor]:
        problem = _(
            "This correction leaves %(tenor)s as it is, so it doesn't answer that challenge. "
            "Uphold the figure, and propose the correction by itself."
        )
        raise BadInput("other_tenor", problem, field="challenge", tenor=tenor)


def _undecided(correction: Correction, actor: User) -> Correction:
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.PUBLICATIONS)
    correction = Correction.objects.get(pk=correction.pk)
    if correction.status != Correction.Status.PROPOSED and not correction.has_lapsed:
        raise Refusal("already_decided", _("This correction has already been decided."))
    return correction


def _require_latest(base: Publication) -> None:
    if Publication.objects.filter(day=base.day_id, version__gt=base.version).exists():
        raise _superseded()


def _superseded() -> Refusal:
    problem = gettext_noop(
        "A newer version has been published. Propose the correction on that one."
    )
    return Refusal("superseded", problem)


def _require_could_have_stood(quote: Quote, base: Publication) -> None:
    member, rules = member_by_code(quote.member, BadInput), base.inputs.rules
    if quote.member != member.code:
        raise BadInput("unknown_member", _("A code is four letters, such as CEIB."))
    if not rules.is_in_window(quote.at):
        problem = _("Only a quote received from %(start)s until %(end)s can be added.")
        start, end = rules.window
        raise BadInput("outside_window", problem, field="at", start=start, end=end)
    then = as_it_stood(Member, moment(base.day_id, rules.window[1])).filter(id=member.pk).first()
    if then is None or Module.FORWARD not in then.instance.usable_modules:
        problem = _("%(member)s could not quote when that window ended.")
        raise BadInput("no_access", problem, field="member", member=member)


def _missing_rooms(base: Publication, edits: Edits) -> dict[str, dict[str, int]] | None:
    """Read the room of each member who had nothing entered, as the crossing would have."""
    known, added = set(base.inputs.credit), {quote.member for quote in edits.missing_quotes}
    if added <= known:
        return None
    crossed_at = Publication.objects.get(day=base.day_id, version=1).published_at
    closed_at = moment(base.day_id, base.inputs.rules.window[1])
    return rooms(known | added, closed_at, cuts_until=crossed_at)


def _require_sound_points(base: Publication, after: Evidence) -> None:
    """Hold what a correction writes to the rules of a submission."""
    before = with_booked(base.inputs, base.result.crosses)
    standing = [quote for quote in after.quotes if not quote.excluded]
    faults = []
    for member, tenor in sorted({(q.member, q.tenor) for q in standing if q not in before.quotes}):
        own = (quote for quote in standing if (quote.member, quote.tenor) == (member, tenor))
        faults += faults_in([Entry(q.tenor, q.side, q.points, q.amount) for q in own], after.rules)
    deals: list[Any] = [*after.trades, *(after.booked_crosses or ())]
    for deal in deals:
        if deal.corrected_from is not None and abs(deal.points) > MOST_POINTS:
            faults.append(Fault("wrong_unit", too_many_points(deal.points)))
    if faults:
        raise BadInput("bad_correction", _("The correction was refused."), faults=faults)
