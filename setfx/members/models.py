from typing import Any, ClassVar

import pgtrigger
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q
from django.utils.crypto import salted_hmac
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from stdnum.co import nit

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.models import TAKEN
from setfx.core.roles import MEMBER_ROLES, STAFF_ROLES, Role
from setfx.members import providers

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
        """Make an administrator, for `manage.py createsuperuser`."""
        return providers.create_administrator(username, password)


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

    pending_password = models.CharField(
        max_length=128, blank=True, db_default="", default="", help_text="Until it is accepted."
    )

    key: "ApiKey | None" = None
    """The API key that this request came with, which may narrow the roles."""
    credential: "Credential | None" = None
    """The record of the key or password that this request came with."""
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
    def holders(self) -> list[str]:
        """Give the usernames of the others who hold what this request came with."""
        return self.credential.holders if self.credential else []

    @property
    def staff_holders(self) -> list[str]:
        return self.credential.staff_holders if self.credential else []

    @property
    def named_credential(self) -> "Credential | None":
        """Give what an order names besides its user: any key, or a password that another holds."""
        return self.credential if self.key or self.holders else None

    @property
    def can_log_in(self) -> bool:
        return self.is_active and (self.member is None or self.member.is_active)

    @property
    def is_staff(self) -> bool:
        return self.has_role(*STAFF_ROLES)

    def has_perm(self, *args: Any) -> bool:
        """Deny every permission.

        Roles decide here, so Django's own permissions are never granted.
        """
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


class Credential(models.Model):
    """Who made a key, a password or an address for links, and so who holds it besides its owner."""

    class Kind(models.TextChoices):
        KEY = "key", _("API key")
        PASSWORD = "password", _("Password")
        ADDRESS = "address", _("E-mail address")

    user = models.ForeignKey(
        User, models.PROTECT, related_name="credentials", verbose_name=_("user")
    )
    kind = models.CharField(_("kind"), max_length=8, choices=Kind)
    key = models.OneToOneField(ApiKey, models.PROTECT, null=True, related_name="credential")
    at = models.DateTimeField(_("time"))
    # Usernames and prefixes never change, and every request reads these with no further join.
    prefix = models.CharField(_("starts with"), max_length=8, blank=True)
    address = models.EmailField(_("e-mail address"), blank=True)
    issuer = models.CharField(_("issued by"), max_length=60)
    holders = ArrayField(models.CharField(max_length=60), default=list, verbose_name=_("held by"))
    staff_holders = ArrayField(models.CharField(max_length=60), default=list)
    needs_acceptance = models.BooleanField(default=False)
    is_inherited = models.BooleanField(
        default=False, help_text="Made before holders were recorded, and worked out from the trail."
    )

    class Meta:
        ordering = ["-id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        parts = [capfirst(self.get_kind_display()), self.prefix, self.address, f"({self.user})"]
        return " ".join(str(part) for part in parts if part)

    @property
    def is_usable(self) -> bool:
        if not self.needs_acceptance:
            return True
        return Verdict.objects.filter(credential=self, is_accepted=True).exists()


class Verdict(models.Model):
    """The answer to a credential that staff made for someone else."""

    credential = models.OneToOneField(Credential, models.PROTECT, related_name="verdict")
    is_accepted = models.BooleanField()
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    written_at = "at"

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.credential)


class CredentialField(models.ForeignKey):
    """What something was sent with. It has no constraint, which would slow every order."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        usual: dict[str, Any] = {
            "to": "members.Credential",
            "on_delete": models.DO_NOTHING,
            "related_name": "+",
        }
        super().__init__(
            *args, **usual | {"null": True, "db_index": False, "db_constraint": False} | kwargs
        )
