"""A member challenges a published tenor. An operator upholds the figure, or has it corrected."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_noop as _

from curves.models import Challenge, Correction, Publication
from curves.parameters import ANSWER_HOURS, CHALLENGE_HOURS
from curves.selectors.published import latest_publication
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.refusals import BadInput, NotFound, Refusal
from setfx.core.roles import MEMBER_ROLES, SUPERVISORS, Role
from setfx.core.text import one_line
from setfx.core.words import Message, excerpt
from setfx.members.access import own_member, require_role
from setfx.members.models import Member, User
from setfx.members.selectors import naming_words
from setfx.notices.services import clear, notify, people

LONGEST_TEXT, MOST_A_DAY = 2000, 20
_Status = Challenge.Status


def challenges_seen_by(viewer: User) -> QuerySet[Challenge]:
    every = Challenge.objects.select_related("publication", "member", "author")
    every = every.defer("publication__evidence")
    return every.filter(member=viewer.member) if viewer.member else every


def challengeable(on: date) -> Publication:
    """Find a day's latest curve, unless there is none or its time to be challenged is over."""
    if (publication := latest_publication(on)) is None:
        raise NotFound("no_curve", _("No curve is published for %(date)s."), date=on)
    publication.require_own()
    if clock.received() >= (until := last_moment(publication)):
        problem = _("This curve could be challenged until %(until)s. Write to the operators.")
        raise Refusal("too_late", problem, parameter=CHALLENGE_HOURS.name, until=until)
    return publication


def is_challengeable(on: date) -> bool:
    latest = latest_publication(on)
    return latest is not None and clock.now() < last_moment(latest)


def last_moment(publication: Publication) -> datetime:
    return publication.published_at + timedelta(hours=publication.day.value(CHALLENGE_HOURS))


@transaction.atomic
def challenge_tenor(*, on: date, tenor: str, grounds: str, actor: User) -> Challenge:
    """File a member's challenge of a tenor. The same one again, while it is open, is that one."""
    require_role(actor, *MEMBER_ROLES)
    publication, now = challengeable(on), clock.received()
    member = Member.objects.select_for_update(no_key=True).get(pk=own_member(actor).pk)
    if tenor not in publication.points:
        problem = _("“%(text)s” is an unknown tenor. Use one of: %(tenors)s.")
        known = list(publication.points)
        raise BadInput("unknown_tenor", problem, field="tenor", text=excerpt(tenor), tenors=known)
    grounds = _required(grounds, "grounds")
    own = Challenge.objects.filter(member=member, publication__day=on)
    if same := own.filter(tenor=tenor, grounds=grounds, status=_Status.OPEN).first():
        return same
    if own.count() >= MOST_A_DAY:
        problem = _("A member can file %(most)s challenges of one day's curve.")
        raise Refusal("too_many_challenges", problem, most=MOST_A_DAY)
    challenge = Challenge(publication=publication, tenor=tenor, member=member, author=actor, at=now)
    challenge.grounds = grounds
    challenge.answer_by = now + timedelta(hours=publication.day.value(ANSWER_HOURS))
    audit.save("challenge.filed", challenge, actor=actor)
    _tell_staff(
        challenge, _("The curve %(challenge)s has been challenged. Answer by %(due)s."), "filed"
    )
    return challenge


@transaction.atomic
def uphold(
    *, challenge: Challenge, answer: str, actor: User, names_nobody: bool = False
) -> Challenge:
    """Answer that the published figure stands."""
    challenge = _answered(challenge, answer, actor, names_nobody)
    news = _("Your challenge of %(challenge)s has been answered: the figure stands.")
    return _move(challenge, _Status.UPHELD, actor, news)


@transaction.atomic
def answer_with(
    *,
    challenge: Challenge,
    correction: Correction,
    answer: str,
    actor: User,
    names_nobody: bool = False,
) -> Challenge:
    """Answer with a correction that has been proposed. The challenge then follows its fate."""
    challenge = _answered(challenge, answer, actor, names_nobody)
    if correction.base.day_id != challenge.publication.day_id:
        problem = _("That challenge is of another day's curve.")
        raise BadInput("other_curve", problem, field="challenge")
    challenge.correction = correction
    news = _("Your challenge of %(challenge)s has been answered: a correction is proposed.")
    return _move(challenge, _Status.CORRECTING, actor, news)


def follow_correction(correction: Correction, actor: User) -> None:
    """Close the challenges that a correction answered or, if it was rejected, open them again."""
    for challenge in correction.challenges.filter(status=_Status.CORRECTING):
        if correction.status == Correction.Status.APPROVED:
            news = _("After your challenge of %(challenge)s, the curve has been corrected.")
            _move(challenge, _Status.CORRECTED, actor, news)
        else:
            challenge.correction, challenge.answer = None, ""
            news = _("The correction for %(challenge)s was not made. Your challenge is open again.")
            _move(challenge, _Status.OPEN, actor, news)
            text = _("The challenge of %(challenge)s is open again. Answer by %(due)s.")
            _tell_staff(challenge, text, f"reopened {challenge.version}")


@transaction.atomic
def overdue(now: datetime) -> QuerySet[Challenge]:
    unfinished = Challenge.objects.filter(status__in=[_Status.OPEN, _Status.CORRECTING])
    return unfinished.filter(answer_by__lte=now)


def remind_of_overdue(now: datetime) -> None:
    for challenge in overdue(now):
        text = _("The challenge of %(challenge)s was due to be settled by %(due)s.")
        _tell_staff(challenge, text, "overdue")


def questions_about_answer(challenge: Challenge, answer: str) -> list[Message]:
    text = _(
        "The member will read this, and must not learn who quoted. “%(words)s” may name "
        "another member."
    )
    names = naming_words(answer, but=challenge.member)
    return [Message(text, words=names)] if names else []


def _answered(challenge: Challenge, answer: str, actor: User, names_nobody: bool) -> Challenge:
    require_role(actor, Role.OPERATOR)
    challenge = Challenge.objects.select_for_update().get(pk=challenge.pk)
    if challenge.status != _Status.OPEN:
        raise Refusal("already_decided", _("This challenge has already been answered."))
    challenge.answer = _required(answer, "answer")
    for doubt in () if names_nobody else questions_about_answer(challenge, challenge.answer):
        problem = _("%(doubt)s Say it in other words, or send it with “names_nobody”.")
        raise BadInput("names_a_member", problem, field="answer", doubt=doubt)
    return challenge


def _required(text: str, field: str) -> str:
    if not (text := one_line(text, LONGEST_TEXT, field)):
        raise BadInput("bad_text", _("This can't be empty."), field=field)
    return text


def _move(challenge: Challenge, status: str, actor: User, news: str) -> Challenge:
    challenge.status = status
    earlier = ("filed", "overdue", f"reopened {challenge.version}")
    clear(*(f"challenge {challenge.pk} {occasion}" for occasion in earlier))
    kind = "challenge.reopened" if status == _Status.OPEN else f"challenge.{status}"
    audit.save(kind, challenge, actor=actor, member=challenge.member)
    told = people(challenge.member, *MEMBER_ROLES).filter(
        Q(pk=challenge.author_id) | Q(roles__contains=[Role.TRADER])
    )
    topic, url = f"challenge {challenge.pk} {challenge.version}", challenge.get_absolute_url()
    notify(told, Message(news, challenge=challenge), topic=topic, url=url)
    return challenge


def _tell_staff(challenge: Challenge, text: str, occasion: str) -> None:
    news = Message(text, challenge=challenge, due=challenge.answer_by)
    topic = f"challenge {challenge.pk} {occasion}"
    notify(people(None, *SUPERVISORS), news, topic=topic, url=challenge.get_absolute_url())
