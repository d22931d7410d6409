"""A founding circular needs no notice, so it must come before anyone has traded."""

from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext as _

from matching.models import Trade
from setfx.circulars import signals
from setfx.circulars.models import Circular
from setfx.core.refusals import Refusal


@receiver(signals.vetting)
def _already_trading(circular: Circular, **_signal: Any) -> Refusal | None:
    if circular.origin == Circular.Origin.FOUNDING and Trade.objects.made_here().exists():
        problem = _("Members have already traded here, so this takes an ordinary circular.")
        return Refusal("already_founded", problem)
    return None
