"""How a circular's parts are tabled, on screen and in its PDF."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from setfx.circulars.kinds import Range
from setfx.circulars.law import State
from setfx.circulars.models import Circular
from setfx.circulars.registry import PARAMETERS
from setfx.core.display import show
from setfx.core.tables import Badge, Column, Link, Tone

_TONES: dict[str, Tone] = {State.IN_FORCE: "good", State.OPEN: "warn", State.PUBLISHED: "warn"}


def shown(name: str, text: str) -> str:
    if text in (choices := PARAMETERS[name].choices):
        return str(choices[text])
    value = PARAMETERS[name].read(text)
    if isinstance(value, Range):
        return "-".join(map(show, value))
    return show(value) if isinstance(value, int | Decimal) else text


def link(circular: Circular | None) -> Link | None:
    return Link(str(circular), circular.get_absolute_url()) if circular else None


STATE = Column(_("State"), lambda c: Badge(State(c.state).label, _TONES.get(c.state, "plain")))
RESETTINGS = [
    Column(_("Parameter"), lambda row: PARAMETERS[row.name].title),
    Column(_("Meaning"), lambda row: PARAMETERS[row.name].meaning),
    Column(_("Before"), lambda row: shown(row.name, row.old), numeric=True),
    Column(_("After"), lambda row: shown(row.name, row.new), numeric=True),
]
