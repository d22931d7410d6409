"""The venue's parameters. Each app declares its own, in a module named `parameters`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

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

    def __post_init__(self) -> None:
        PARAMETERS[self.name] = self

    def of(self, values: Values) -> T:
        return _read(self.read, values.get(self.name, self.default))


@cache
def _read(reader: Callable[[str], Any], text: str) -> Any:
    return reader(text)


def check(function: Callable[[Values], None]) -> Callable[[Values], None]:
    """Register a rule that several parameters must meet together."""
    CHECKS.append(function)
    return function
