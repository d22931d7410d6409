from dataclasses import dataclass
from datetime import date

from setfx.circulars.models import ParameterValue
from setfx.circulars.registry import PARAMETERS, Parameter, Values


@dataclass(frozen=True)
class Setting:
    """A parameter on some date: its value, what set it, and what is to come."""

    parameter: Parameter
    value: str
    set_by: ParameterValue | None
    coming: list[ParameterValue]


def settings_on(day: date) -> list[Setting]:
    changes = ParameterValue.objects.order_by("effective_on", "id")
    standing = {(change.name, change.effective_on): change for change in changes}.values()
    found = []
    for name, parameter in PARAMETERS.items():
        past = [c for c in standing if c.name == name and c.effective_on <= day]
        coming = [c for c in standing if c.name == name and c.effective_on > day]
        last = past[-1] if past else None
        found.append(Setting(parameter, last.value if last else parameter.default, last, coming))
    return found


def values_on(day: date) -> Values:
    return {setting.parameter.name: setting.value for setting in settings_on(day)}
