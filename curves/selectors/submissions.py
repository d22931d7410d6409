from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from curves.method.submission import Entry
from curves.models import Draft, Publication, Quote, Submission
from curves.parameters import curve_rules
from curves.selectors.published import is_far, last_points
from setfx.core.display import show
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
    """For staff this is everyone's, and the caller has to log the look."""
    return submissions().filter(member=viewer.member) if viewer.member else submissions()


def drafts_seen_by(viewer: User) -> QuerySet[Draft]:
    """A member's drafts are its own: not even staff see them. An operator sees those they typed."""
    mine = {"actor__member": viewer.member} if viewer.member else {"actor": viewer}
    return Draft.objects.filter(**mine).order_by("-id")


def standing_submissions(on: date, member: Member | None = None) -> list[Submission]:
    """Each member's last submission, unless that was a withdrawal or cancellation."""
    received = submissions().filter(day=on, **({"member": member} if member else {}))
    last = received.order_by("member_id", "-received_at", "-id").distinct("member_id")
    return [s for s in last.prefetch_related("quotes") if s.kind == Submission.Kind.QUOTES]


def standing_submission(on: date, member: Member) -> Submission | None:
    return next(iter(standing_submissions(on, member)), None)


def fates_of(submission: Submission) -> dict[tuple[str, str], str]:
    """What became of each of a submission's quotes, once it is in a published curve."""
    publication = Publication.objects.filter(day=submission.day_id).first()
    if not publication or standing_submission(submission.day_id, submission.member) != submission:
        return {}
    told = zip(publication.inputs.quotes, publication.reasons.quotes, strict=True)
    return {(q.tenor, q.side): fate for q, fate in told if q.member == submission.member.code}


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
