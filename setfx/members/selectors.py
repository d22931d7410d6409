from collections import Counter
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from setfx.core import clock
from setfx.core.refusals import NotFound, Refusal
from setfx.core.roles import Role
from setfx.core.search import Finder
from setfx.core.words import excerpt, tokens
from setfx.files.sheets.tables import listed
from setfx.members.models import SYSTEM, ApiKey, Credential, Member, User


def member_by_code(code: str, refusal: type[Refusal] = NotFound) -> Member:
    """Find a member by its code.

    An unknown code is not found when it is in an address, and bad input when in a body.
    """
    member = Member.objects.filter(code=code.upper()).first()
    if member is None:
        raise refusal("unknown_member", _("There is no member “%(code)s”."), code=excerpt(code))
    return member


def by_member(*fields: str) -> Finder:
    """Find rows by a related member's code, or by the start of a word in its name."""

    def find(word: str) -> Q | None:
        parts = tokens(word)

        def is_in(name: list[str]) -> bool:
            return all(any(w == p or (p[2:] and w.startswith(p)) for w in name) for p in parts)

        members = list(Member.objects.values_list("pk", "code", "name")) if parts else []
        ids = [pk for pk, code, _name in members if code == word.upper()]
        ids = ids or [pk for pk, _code, name in members if is_in(tokens(name))]
        return Q(*((f"{field}__in", ids) for field in fields), _connector=Q.OR) if ids else None

    return find


_OF_THE_TRADE = listed(
    """
    banco bancos bancaria bank banking corporacion corporation compania company sociedad grupo
    group financiera financiero financieros financial financiamiento comisionista comisionistas
    corredores corredora broker brokers bolsa valores securities mercado mercados market markets
    capital capitales inversion inversiones investment cambio cambios divisas exchange credito
    credit comercial comercio servicios services nacional internacional international global
    colombia colombiana colombiano para general central
    """
)
"""Words that many firms' names have, and that tell nobody which is meant."""


def naming_words(text: str, *, but: Member | None = None) -> list[str]:
    """Find in a text each member's code, and each distinctive word of one member's name."""
    members = list(Member.objects.values_list("code", "name"))
    in_names = Counter(word for _code, name in members for word in set(tokens(name)))
    telling = {word for word, count in in_names.items() if count == 1 and len(word) > 3}
    telling -= _OF_THE_TRADE
    telling |= {code.lower() for code, _name in members}
    return sorted(set(tokens(text)) & telling - set(tokens(but.title) if but else ()))


def stored_nits() -> set[str]:
    return set(Member.objects.values_list("nit", flat=True))


def claimed_user(number: str) -> User | None:
    """Give whom a token names, if they may log in. The token's proof has yet to be checked."""
    user = User.objects.filter(pk=number[:18]).first() if number.isdecimal() else None
    return user if user and user.can_log_in else None


def users_managed_by(actor: User) -> QuerySet[User]:
    scope = Q(pk=None)
    if actor.has_role(Role.ADMIN):
        scope |= Q(member=None)
    if actor.has_role(Role.OPERATOR):
        scope |= Q(member__isnull=False)
    if actor.has_role(Role.MEMBER_ADMIN):
        scope |= Q(member=actor.member)
    return _people().filter(scope)


def users_seen_by(viewer: User) -> QuerySet[User]:
    return _people() if viewer.has_role(Role.COMPLIANCE) else users_managed_by(viewer)


def keys_seen_by(viewer: User) -> QuerySet[ApiKey]:
    return ApiKey.objects.filter(user__in=users_seen_by(viewer)).select_related(
        "user__member", "credential__verdict"
    )


def credentials_seen_by(viewer: User) -> QuerySet[Credential]:
    """Find what others hold of the viewer's credentials, and of those of the users it may see."""
    seen = Credential.objects.filter(Q(user=viewer) | Q(user__in=users_seen_by(viewer)))
    later = Credential.objects.filter(
        user=OuterRef("user"), kind=OuterRef("kind"), key=None, pk__gt=OuterRef("pk")
    )
    in_force = later.filter(Q(needs_acceptance=False) | Q(verdict__is_accepted=True))
    return (
        seen.exclude(holders=[])
        .annotate(is_overtaken=Exists(later), is_replaced=Exists(in_force), now=clock.VenueNow())
        .select_related("user__member", "key", "verdict")
    )


def state_of(credential: Any) -> str:
    """Say how a row of `credentials_seen_by` stands: waiting, declined, in_use or ended."""
    verdict, key = getattr(credential, "verdict", None), credential.key
    if verdict and not verdict.is_accepted:
        return "declined"
    if key and (key.revoked_at or key.expires_at <= credential.now):
        return "ended"
    if credential.needs_acceptance and verdict is None:
        return "ended" if credential.is_overtaken else "waiting"
    return "ended" if credential.is_replaced else "in_use"


def is_waiting(key: ApiKey) -> bool:
    credential = getattr(key, "credential", None)
    return bool(credential and credential.needs_acceptance and not hasattr(credential, "verdict"))


def issuer_of(key: ApiKey) -> str | None:
    return key.credential.issuer if hasattr(key, "credential") else None


def _people() -> QuerySet[User]:
    return User.objects.exclude(username=SYSTEM).select_related("member")
