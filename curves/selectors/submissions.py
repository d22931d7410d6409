from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, QuerySet

from curves.method.submission import Entry
from curves.models import Arrival, Draft, Publication, Quote, Submission
from curves.parameters import CROSSING, curve_rules
from curves.selectors.published import is_far, last_points
from matching.models import Trade
from setfx.core.display import show
from setfx.core.periods import date_of, to_the_second
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.models import Member, User
from setfx.schedule.models import Day

_LARGE = 20
"""Times the minimum amount."""


def submissions() -> QuerySet[Submission]:
    related = Submission.objects.select_related("member", "actor", "original", "proof")
    return related.defer("original__content", "proof__content")


def submissions_seen_by(viewer: User) -> QuerySet[Submission]:
    """List the submissions that a viewer may see.

    For staff this is everyone's, and the caller has to log the look.
    """
    return submissions().filter(member=viewer.member) if viewer.member else submissions()


def drafts_seen_by(viewer: User) -> QuerySet[Draft]:
    """List the drafts that a viewer may see.

    A member's drafts are its own: not even staff see them. An operator sees those they typed.
    """
    mine = {"actor__member": viewer.member} if viewer.member else {"actor": viewer}
    return Draft.objects.filter(**mine).order_by("-id")


def standing_submissions(on: date, member: Member | None = None) -> list[Submission]:
    """Give each member's last submission, unless that was a withdrawal or cancellation."""
    received = submissions().filter(day=on, **({"member": member} if member else {}))
    last = received.order_by("member_id", "-received_at", "-id").distinct("member_id")
    return [s for s in last.prefetch_related("quotes") if s.kind == Submission.Kind.QUOTES]


def standing_submission(on: date, member: Member) -> Submission | None:
    return next(iter(standing_submissions(on, member)), None)


def later_one(sent: Submission) -> Message | None:
    """Say so, if its member has sent something that was received later, and stands in its place."""
    own = submissions().filter(day=sent.day_id, member=sent.member)
    last = own.order_by("received_at", "id").last()
    text = _("It is on record, but doesn't count: what the member sent at %(at)s stands instead.")
    return Message(text, at=to_the_second(last.received_at)) if last and last != sent else None


def what_is_lost(member: Member, received_at: datetime, entries: Iterable[Entry]) -> Message | None:
    """Say which standing quotes these would drop, since a submission replaces another whole."""
    standing = standing_submission(date_of(received_at), member)
    if standing is None or standing.received_at > received_at:
        return None
    kept = {(entry.tenor, entry.side) for entry in entries}
    lost = [
        Message("%(tenor)s %(side)s", tenor=quote.tenor, side=Quote.Side(quote.side).label)
        for quote in standing.quotes.all()
        if (quote.tenor, quote.side) not in kept
    ]
    text = _(
        "This replaces all that %(member)s sent at %(at)s. These quotes are dropped: %(lost)s."
    )
    at = to_the_second(standing.received_at)
    return Message(text, member=member, at=at, lost=lost) if lost else None


def crosses_of(submission: Submission) -> list[str]:
    """Give the codes of the trades that it made as it arrived."""
    made = Arrival.objects.filter(submission=submission).values_list("crosses", flat=True)
    return made.first() or []


def firmness_warning(sent: Submission | Draft) -> Message | None:
    """Warn a member that had crossed before it sent this that those amounts are not taken off."""
    own = Q(buyer=sent.member) | Q(seller=sent.member)
    earlier = Trade.objects.filter(own, day=sent.day_id, origin=Trade.Origin.CURVE)
    if isinstance(sent, Submission):
        earlier = earlier.filter(executed_at__lte=sent.entered_at).exclude(
            code__in=crosses_of(sent)
        )
    if sent.day.value(CROSSING) != "on_receipt" or not earlier:
        return None
    text = _(
        "Your earlier quotes have already traded: %(codes)s. Those trades stand, and your new "
        "quotes are firm for their whole amounts, on top of them."
    )
    return Message(text, codes=sorted(trade.code for trade in earlier))


def fates_of(submission: Submission) -> dict[tuple[str, str], str]:
    """Give what became of each of a submission's quotes, once it is in a published curve."""
    publication = Publication.objects.filter(day=submission.day_id).first()
    if not publication or standing_submission(submission.day_id, submission.member) != submission:
        return {}
    told = zip(publication.inputs.quotes, publication.reasons.quotes, strict=True)
    return {(q.tenor, q.side): fate for q, fate in told if q.member == submission.member.code}


def corrections_to(submission: Submission) -> list[Message]:
    """Say how the curve's latest version differs from a submission that stood."""
    publication = Publication.objects.filter(day=submission.day_id).first()
    if not (publication and fates_of(submission) and publication.inputs.booked_crosses is not None):
        return []
    own = (q for q in publication.inputs.quotes if q.member == submission.member.code)
    used = {(str(q.tenor), str(q.side)): q.points for q in own if not q.excluded}
    sent = {(q.tenor, q.side): q.points for q in submission.quotes.all()}
    text = _("A correction of the curve changed %(tenor)s %(side)s: %(sent)s → %(used)s.")
    return [
        Message(
            text,
            tenor=key[0],
            side=Quote.Side(key[1]).label,
            sent=sent.get(key),
            used=used.get(key),
        )
        for key in sent | used
        if sent.get(key) != used.get(key)
    ]


@dataclass(frozen=True)
class Review:
    """A quote beside the last curve."""

    quote: Entry | Quote
    last: Decimal | None
    warning: Message | None

    @property
    def remark(self) -> str | None:
        """Say how a file's cells were read, if that is not just as they were stored."""
        remarks = self.quote.remarks if isinstance(self.quote, Entry) else ()
        return " ".join(map(show, remarks)) or None


def review(quotes: Iterable[Entry | Quote], day: Day) -> list[Review]:
    curve, rules, reviews = last_points(day.date), curve_rules(day), []
    for quote in quotes:
        last, warning = curve.get(quote.tenor), None
        if last is not None and is_far(quote.points, last, day):
            distance = abs(quote.points - last)
            warning = Message(_("%(distance)s away from the last curve"), distance=distance)
        if not warning and quote.amount > _LARGE * max(rules.least_quote(quote.tenor), 10**6):
            warning = Message(_("An unusually large amount"))
        reviews.append(Review(quote, last, warning))
    return reviews
