"""The one list of all that waits for a second person."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import Any

from django.db.models import BigIntegerField, OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Cast, TruncDate
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from curves.mailbox.models import Letter
from curves.models import Correction, CorrectionOffer, Overdue
from curves.services import corrections
from setfx.audit.models import Event, Tracked
from setfx.circulars.models import Circular
from setfx.circulars.services import publishing
from setfx.core import clock
from setfx.core.periods import date_of
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.interventions import services
from setfx.interventions.kinds import plan_of
from setfx.interventions.models import Intervention
from setfx.members.models import User
from setfx.notices.services import notify


@dataclass(frozen=True)
class Item:
    kind: str
    id: int
    what: Message
    since: datetime
    asked_by: User | None
    url: str
    refusal_for: Callable[[User], Refusal | None]
    """Says why an operator can't be its second person."""

    def can_be_decided_by(self, user: User) -> bool:
        return user.has_role(Role.OPERATOR) and not self.refusal_for(user)


def waiting() -> list[Item]:
    """Find it all, oldest first."""
    items = [*_interventions(), *_corrections(), *_offers(), *_late_letters(), *_circulars()]
    items += _overdue()
    return sorted(items, key=attrgetter("since"))


def tell_of_circulars() -> None:
    """Tell the operators of drafts that wait for approval.

    A draft has no moment at which it is sent for approval, so the tick looks for new ones.
    """
    for item in _circulars():
        news = Message(_("This needs an operator's approval: %(what)s"), what=item.what)
        approvers = services.who_can_approve(item.refusal_for)
        notify(approvers, news, topic=f"approve circular {item.id}", url=item.url)


def _interventions() -> Iterator[Item]:
    proposed = Intervention.objects.filter(status=Intervention.Status.PROPOSED)
    for it in proposed.select_related("proposed_by", "request"):
        yield Item(
            kind="late_request" if it.request else "intervention",
            id=it.pk,
            what=plan_of(it).summary(),
            since=it.proposed_at,
            asked_by=it.proposed_by,
            url=it.get_absolute_url(),
            refusal_for=partial(services.approval_refusal, it),
        )


def _corrections() -> Iterator[Item]:
    proposed: Any = Correction.objects.filter(status=Correction.Status.PROPOSED)
    proposed = proposed.select_related("base", "proposed_by").defer(
        "base__evidence", "base__outcome"
    )
    for correction in proposed.annotate(since=_created(Correction)):
        yield Item(
            kind="curve_correction",
            id=correction.pk,
            what=Message(_("Correct the curve %(curve)s"), curve=correction.base),
            since=correction.since,
            asked_by=correction.proposed_by,
            url=reverse("admin:curves_correction_change", args=[correction.pk]),
            refusal_for=partial(corrections.approval_refusal, correction),
        )


def _offers() -> Iterator[Item]:
    under_way = Correction.objects.filter(status=Correction.Status.PROPOSED).values("base__day")
    offered = CorrectionOffer.objects.filter(status=CorrectionOffer.Status.OPEN)
    for offer in offered.exclude(day__in=under_way):
        yield Item(
            kind="curve_offer",
            id=offer.pk,
            what=Message(
                _("The curve of %(date)s no longer agrees with its trades"), date=offer.day_id
            ),
            since=offer.at,
            asked_by=None,
            url=reverse("admin:curves_correctionoffer_change", args=[offer.pk]),
            refusal_for=lambda operator: None,
        )


def _overdue() -> Iterator[Item]:
    dropped = Correction.objects.filter(status=Correction.Status.REJECTED, base__day=clock.today())
    proposed = Event.objects.filter(kind="curve.overdue_proposed")
    for number in dropped.values_list("pk", flat=True):  # what it was to add then waits again
        proposed = proposed.exclude(details__contains={"correction": number})
    today = Overdue.objects.filter(day=clock.today())
    for sent in today.exclude(pk__in=proposed.values(n=Cast("subject_id", BigIntegerField()))):
        yield Item(
            kind="overdue_submission",
            id=sent.pk,
            what=Message(_("A submission that arrived in time was finished late")),
            since=sent.entered_at,
            asked_by=None,
            url=reverse("admin:curves_overdue_change", args=[sent.pk]),
            refusal_for=lambda operator: None,
        )


def _late_letters() -> Iterator[Item]:
    for letter in Letter.objects.filter(status=Letter.Status.LATE).only("read_at", "received_at"):
        text = _("An e-mail with quotes for %(date)s was read too late")
        yield Item(
            kind="late_mail",
            id=letter.pk,
            what=Message(text, date=date_of(letter.received_at)),
            since=letter.read_at,
            asked_by=None,
            url=letter.get_absolute_url(),
            refusal_for=lambda operator: None,
        )


def drafts_to_approve(now: datetime) -> QuerySet[Circular]:
    drafts = Circular.objects.filter(stage=Circular.Stage.DRAFT)
    return drafts.exclude(comments_until__gte=TruncDate(Value(now)))


def _circulars() -> Iterator[Item]:
    drafts: Any = drafts_to_approve(clock.now()).defer("text", "articles").select_related("author")
    for draft in drafts.annotate(since=_created(Circular)):
        yield Item(
            kind="circular",
            id=draft.pk,
            what=Message(_("Approve the draft “%(subject)s”"), subject=draft.subject),
            since=draft.since,
            asked_by=draft.author,
            url=draft.get_absolute_url(),
            refusal_for=partial(publishing.approval_refusal, draft),
        )


def _created(model: type[Tracked]) -> Subquery:
    first = model.history.filter(id=OuterRef("pk"), history_type="+")
    return Subquery(first.values("history_date")[:1])
