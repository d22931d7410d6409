"""Who has access now, and what the reviews of it hold."""

from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery

from setfx.access.models import Account, Review, SecondFactor, SignOff
from setfx.audit.models import Event, SealPart
from setfx.core import clock
from setfx.core.roles import MANAGERS, Role, Roles
from setfx.members.models import ApiKey, User
from setfx.members.selectors import users_seen_by

READERS: Roles = (*MANAGERS, Role.COMPLIANCE)
_OF_ACCESS = ("user.created", "user.changed", "key.issued")


def with_access(users: QuerySet[User]) -> QuerySet[Any]:
    """Add to each user whether they have a second factor, and their keys that are in force."""
    factors = SecondFactor.objects.filter(user=OuterRef("pk"), is_active=True)
    keys = ApiKey.objects.filter(user=OuterRef("pk"), revoked_at=None, expires_at__gt=clock.now())
    return users.annotate(
        has_factor=Exists(factors), key_prefixes=ArraySubquery(keys.values("prefix"))
    )


def access_seen_by(viewer: User) -> QuerySet[Any]:
    return with_access(users_seen_by(viewer).filter(is_active=True))


def accounts_seen_by(viewer: User, review: Review) -> QuerySet[Account]:
    accounts = review.accounts.filter(user__in=users_seen_by(viewer))
    return accounts.select_related("user__member", "decision__actor")


def changes_during(viewer: User, review: Review) -> QuerySet[Event]:
    """List what gave anyone access, or changed it, between a review's opening and its sign-off."""
    until = review.sign_off.at if review.is_signed else clock.now()
    events = Event.objects.filter(kind__in=_OF_ACCESS, at__range=(review.at, until))
    seen = {code or "" for code in users_seen_by(viewer).values_list("member__code", flat=True)}
    return events.filter(member__in=seen).select_related("actor").order_by("id")


def reviews_seen_by(viewer: User) -> QuerySet[Any]:
    """List the reviews, each with its seal and its counts of the people that the viewer may see."""
    seen = Q(accounts__user__in=users_seen_by(viewer))
    parts = SealPart.objects.filter(table=SignOff._meta.db_table, last_id__gte=OuterRef("sign_off"))
    reviews = Review.objects.select_related("opener", "sign_off__actor").annotate(
        people=Count("accounts", filter=seen),
        kept=Count("accounts", filter=seen & Q(accounts__decision__is_kept=True)),
        revoked=Count("accounts", filter=seen & Q(accounts__decision__is_kept=False)),
        seal=Subquery(parts.order_by("last_id").values("seal")[:1]),
    )
    return reviews.order_by("-id")
