"""The venue's parameters. Each app declares its own, in a module named `parameters`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Generic, TypeVar

from setfx.core.refusals import PARAMETER_TITLES

T = TypeVar("T")
Values = Mapping[str, str]
"""A day's parameters by name, each as text that its `read` accepts."""

PARAMETERS: dict[str, "Parameter"] = {}
CHECKS: list[Callable[[Values], None]] = []


@dataclass(frozen=True)
class Parameter(Generic[T]):
    name: str
    default: str
    read: Callable[[str], T]
    meaning: object
    by_bulletin: bool = False
    """Whether a bulletin may set it, as well as a circular."""
    governs_limits: bool = False
    """Whether changing it is a change to how limits work."""
    title: object = field(default="", kw_only=True)
    """What people call it. Its name is for programs."""
    choices: Mapping[str, object] = field(default_factory=dict, kw_only=True, compare=False)
    """If its value is one of a few words: each of them, as people say it."""

    def __post_init__(self) -> None:
        PARAMETERS[self.name] = self
        PARAMETER_TITLES[self.name] = self.title or self.name

    def of(self, values: Values) -> T:
        return _read(self.read, values.get(self.name, self.default))


@cache
def _read(reader: Callable[[str], Any], text: str) -> Any:
    return reader(text)


def check(function: Callable[[Values], None]) -> Callable[[Values], None]:
    """Register a rule that several parameters must meet together."""
    CHECKS.append(function)
    return function
