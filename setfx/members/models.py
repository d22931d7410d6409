from typing import Any, ClassVar

import pgtrigger
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _
from stdnum.co import nit

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.models import TAKEN
from setfx.core.roles import MEMBER_ROLES, STAFF_ROLES, Role

SYSTEM = "system"
"""The actor of whatever the venue does by itself. It has no role and can't log in."""


class Module(models.TextChoices):
    SPOT = "spot", _("Spot")
    NEXT_DAY = "next_day", _("Next Day")
    FORWARD = "forward", _("Forward")
    FIXED_PRICE = "fixed_price", _("Fixed price")
    REGIONAL = "regional", _("Regional Spot")
    CLEARING = "clearing", _("Clearing")


def validate_nit(value: str) -> None:
    if not nit.is_valid(value):
        raise ValidationError(
            _("This NIT is not valid. Give all its digits, ending with the right check digit.")
        )


class Member(Tracked):
    class Kind(models.TextChoices):
        BANK = "bank", _("Bank")
        FINANCIAL_CORPORATION = "financial_corporation", _("Financial corporation")
        BROKER = "broker", _("Broker")
        OTHER = "other", _("Other intermediary")

    code = models.CharField(
        _("code"),
        max_length=4,
        unique=True,
        error_messages=TAKEN,
        validators=[RegexValidator(r"^[A-Z]{4}\Z", _("A code is four letters, such as CEIB."))],
    )
    name = models.CharField(_("legal name"), max_length=120)
    nit = models.CharField(
        _("NIT"), max_length=16, unique=True, validators=[validate_nit], error_messages=TAKEN
    )
    kind = models.CharField(_("kind"), max_length=24, choices=Kind)
    modules = ArrayField(
        models.CharField(max_length=12, choices=Module), blank=True, verbose_name=_("modules")
    )
    is_active = models.BooleanField(_("active"), default=True)
    is_suspended = models.BooleanField(_("suspended"), default=False)

    class Meta:
        verbose_name = _("member")
        verbose_name_plural = _("members")
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(name="member_code", condition=Q(code__regex=r"^[A-Z]{4}$"))
        ]
        triggers = [triggers.never_deleted(), pgtrigger.ReadOnly(name="same_code", fields=["code"])]

    def __str__(self) -> str:
        return self.code

    @property
    def title(self) -> str:
        return f"{self.code} · {self.name}"

    @property
    def usable_modules(self) -> list[str]:
        return self.modules if self.is_active and not self.is_suspended else []


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username=(username or "").lower())

    def system(self) -> "User":
        return self.get(username=SYSTEM)

    def create_superuser(self, username: str, password: str | None = None) -> "User":
        """What `manage.py createsuperuser` calls."""
        from setfx.members.services.users import create_administrator

        return create_administrator(username=username, password=password)


class User(Tracked, AbstractBaseUser):
    username = models.CharField(
        _("username"),
        max_length=60,
        unique=True,
        error_messages=TAKEN,
        validators=[
            RegexValidator(
                r"^[A-Za-z0-9][A-Za-z0-9._@-]*\Z", _("Use letters, digits and . _ @ - only.")
            )
        ],
    )
    name = models.CharField(_("name"), max_length=120, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    member = models.ForeignKey(
        Member,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="users",
        verbose_name=_("member"),
    )
    roles = ArrayField(models.CharField(max_length=12, choices=Role), verbose_name=_("roles"))
    is_active = models.BooleanField(_("active"), default=True)
    session_salt = models.PositiveIntegerField(
        db_default=0, default=0, help_text="Changing it ends every session of this user."
    )

    key: "ApiKey | None" = None
    """The API key that this request came with, which may narrow the roles."""
    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                name="roles_fit_the_employer",
                condition=Q(member=None, roles__contained_by=[r.value for r in STAFF_ROLES])
                | Q(member__isnull=False, roles__contained_by=[r.value for r in MEMBER_ROLES]),
                violation_error_message=_(
                    "A member's people take only a member's roles, and staff only the venue's."
                ),
            ),
            models.CheckConstraint(
                name="compliance_stands_alone",
                condition=~Q(roles__contains=["compliance"]) | Q(roles=["compliance"]),
                violation_error_message=_("Compliance can't be combined with another role."),
            ),
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="same_person", fields=["username", "member"]),
        ]

    def has_role(self, *roles: Role) -> bool:
        held = set(self.roles) & set(self.key.roles) if self.key else self.roles
        return self.is_active and any(role in held for role in roles)

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        value = f"{self.password} {self.session_salt}"
        return salted_hmac("members.session", value, secret, algorithm="sha256").hexdigest()

    @property
    def can_log_in(self) -> bool:
        return self.is_active and (self.member is None or self.member.is_active)

    @property
    def is_staff(self) -> bool:
        return self.has_role(*STAFF_ROLES)

    def has_perm(self, *args: Any) -> bool:
        """Django's admin asks this. Roles decide here, so its permissions are never granted."""
        return False

    has_module_perms = has_perm


class ApiKey(Tracked):
    """Acts as its user, in those of its roles that the user still has.

    Only a hash is stored; the prefix tells keys apart.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="keys", verbose_name=_("user"))
    name = models.CharField(_("purpose"), max_length=80)
    prefix = models.CharField(_("starts with"), max_length=8, unique=True)
    hashed_key = models.CharField(max_length=150)
    created_at = models.DateTimeField(_("issued"))
    roles = ArrayField(models.CharField(max_length=12, choices=Role), verbose_name=_("roles"))
    is_read_only = models.BooleanField(_("read only"), default=False)
    expires_at = models.DateTimeField(_("expires"))
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        verbose_name = _("API key")
        verbose_name_plural = _("API keys")
        ordering = ["-id"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"{self.prefix}… ({self.name})"
