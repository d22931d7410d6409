from django.db import models
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.circulars.models import File
from setfx.core import triggers
from setfx.members.models import validate_nit


class Identity(Tracked):
    """There is at most one. Its history says under which name each thing was published."""

    legal_name = models.CharField(_("legal name"), max_length=120)
    short_name = models.CharField(_("short name"), max_length=30)
    nit = models.CharField(_("NIT"), max_length=16, validators=[validate_nit])
    address = models.CharField(_("street address"), max_length=120, blank=True)
    city = models.CharField(_("city"), max_length=60, blank=True)
    phone = models.CharField(_("telephone"), max_length=40, blank=True)
    email = models.EmailField(_("e-mail"), max_length=80, blank=True)
    website = models.CharField(_("website"), max_length=80, blank=True)
    logo = models.ForeignKey(
        File, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("logo")
    )

    class Meta:
        verbose_name = _("Name and details")
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return self.short_name


DETAILS = ("legal_name", "short_name", "nit", "address", "city", "phone", "email", "website")
