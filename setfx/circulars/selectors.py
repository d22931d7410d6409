from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import Case, CharField, Exists, Func, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Concat

from setfx.circulars.law import Law, State, published
from setfx.circulars.models import Acknowledgement, Circular, Comment, File
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.regulation import Change
from setfx.core import clock
from setfx.core.refusals import nothing_here
from setfx.core.roles import SUPERVISORS
from setfx.members.models import Member, User

SEARCHED = ("label", "subject", "text", "signer", "board_minute", "articles", "parameters", "files")


def _label() -> Concat:
    """Give a circular's kind and number, as the reader sees them."""
    kind = Case(*(When(kind=kind, then=Value(f"{name} ")) for kind, name in Circular.Kind.choices))
    number = Func("number", Value("FM9999999000"), function="to_char", output_field=CharField())
    return Concat(kind, number)


def circulars_seen_by(viewer: User) -> QuerySet[Circular]:
    """List the circulars that a viewer may see, each with its `state` today.

    Members see a draft once it has been opened for comments.
    """
    today = clock.today()
    states = Law().states_on(today)
    state = Case(
        *(
            When(pk__in=[pk for pk in states if states[pk] == state], then=Value(state.value))
            for state in (State.IN_FORCE, State.SUPERSEDED)
        ),
        When(stage=Circular.Stage.DRAFT, comments_until__gte=today, then=Value(State.OPEN.value)),
        default="stage",
    )
    own = Acknowledgement.objects.filter(circular=OuterRef("pk"), member=viewer.member_id or 0)
    rows = Circular.objects.annotate(state=state, is_acknowledged=Exists(own), label=_label())
    if viewer.has_role(*SUPERVISORS):
        return rows
    return rows.filter(Q(stage=Circular.Stage.PUBLISHED) | Q(comments_until__isnull=False))


def circular_for(viewer: User, pk: int) -> Circular:
    if found := circulars_seen_by(viewer).filter(pk=pk).first():
        return found
    raise nothing_here()


def attachment(circular: Circular, sha256: str) -> tuple[str, bytes]:
    for name, digest in circular.files.items():
        if digest == sha256:
            return name, bytes(File.objects.get(pk=digest).content)
    raise nothing_here()


def comments_seen_by(viewer: User, circular: Circular) -> QuerySet[Comment]:
    comments = circular.comments.select_related("member", "author")
    return comments if viewer.has_role(*SUPERVISORS) else comments.filter(member=viewer.member)


def own_circulars() -> QuerySet[Circular]:
    """List the circulars that this system published, as against those that were imported."""
    return published().exclude(origin=Circular.Origin.IMPORTED).defer("articles")


def to_acknowledge(member: Member) -> QuerySet[Circular]:
    return own_circulars().exclude(acknowledgements__member=member)


def acknowledgements(circular: Circular) -> list[tuple[Member, Acknowledgement | None]]:
    """Give every active member, and those who haven't acknowledged it first."""
    given = {row.member_id: row for row in circular.acknowledgements.select_related("user")}
    members = Member.objects.filter(Q(is_active=True) | Q(pk__in=given))
    return sorted(((m, given.get(m.pk)) for m in members), key=lambda pair: bool(pair[1]))


def changes_limits(circular: Circular) -> bool:
    by_parameter = any(PARAMETERS[name].governs_limits for name in circular.parameters)
    return circular.origin == Circular.Origin.ORDINARY and (circular.changes_limits or by_parameter)


def bulletin_of(circular: Circular) -> Circular | None:
    return circular.bulletins.exclude(stage=Circular.Stage.DISCARDED).first()


@dataclass(frozen=True)
class Rewording:
    number: str
    old: Change | None
    new: Change | None


@dataclass(frozen=True)
class Resetting:
    name: str
    old: str
    new: str


def rewordings(circular: Circular, law: Law) -> list[Rewording]:
    """Give each article that it changes, beside the wording that would otherwise stand."""
    old = law.before(circular).articles_on(circular.effective_on)
    return [
        Rewording(new.number, old[new.number].change if new.number in old else None, new)
        for new in circular.changes
    ]


def resettings(circular: Circular, law: Law) -> list[Resetting]:
    old = law.before(circular).values_on(circular.effective_on)
    return [Resetting(n, old[n], circular.parameters[n]) for n in old if n in circular.parameters]


def differences(law: Law, since: date, until: date) -> Iterable[Rewording]:
    old, new = ({n: v.change for n, v in law.articles_on(day).items()} for day in (since, until))
    for number in law.versions:
        was, now = old.get(number), new.get(number)
        if (was and was.wording) != (now and now.wording):
            yield Rewording(number, was, now)
