"""What the published circulars add up to: the regulation and the parameters, on any date."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from setfx.circulars.models import Circular
from setfx.circulars.registry import PARAMETERS, Parameter, Values
from setfx.circulars.regulation import REPEAL, Change, place


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    OPEN = "open_for_comments", _("Open for comments")
    APPROVED = "approved", _("Approved")
    PUBLISHED = "published", _("Published, not yet in force")
    IN_FORCE = "in_force", _("In force")
    SUPERSEDED = "superseded", _("Superseded")
    DISCARDED = "discarded", _("Discarded")


@dataclass(frozen=True)
class Version:
    """An article, as one circular left it."""

    change: Change
    circular: Circular
    headings: Sequence[str] = ()
    """The titles and chapters that start with it. An amendment keeps them."""


@dataclass(frozen=True)
class Value:
    value: str
    circular: Circular


@dataclass(frozen=True)
class Setting:
    """A parameter on some date: its value, what set it, and what is to come."""

    parameter: Parameter
    set_by: Value | None
    coming: list[Value]

    @property
    def value(self) -> str:
        return self.set_by.value if self.set_by else self.parameter.default


def published() -> QuerySet[Circular]:
    return Circular.objects.filter(stage=Circular.Stage.PUBLISHED).defer("text")


def values_on(day: date) -> Values:
    return Law(published().exclude(parameters={}).defer("articles")).values_on(day)


def _precedence(circular: Circular) -> tuple[date, date, float]:
    """Give the key that orders circulars.

    Of two that start on one day, the later published stands. A draft would be the latest.
    """
    entered = circular.entered_at.timestamp() if circular.entered_at else float("inf")
    return circular.effective_on, circular.published_on or date.max, entered


class Law:
    def __init__(self, circulars: Iterable[Circular] | None = None) -> None:
        self.circulars = sorted(published() if circulars is None else circulars, key=_precedence)

    def before(self, circular: Circular) -> "Law":
        return Law(c for c in self.circulars if _precedence(c) < _precedence(circular))

    def including(self, *drafts: Circular) -> "Law":
        return Law([*self.circulars, *drafts])

    @cached_property
    def versions(self) -> dict[str, list[Version]]:
        """Give each article's history, oldest first."""
        found: dict[str, list[Version]] = defaultdict(list)
        for circular in self.circulars:
            for change in circular.changes:
                earlier = found[change.number]
                headings = change.headings or (earlier[-1].headings if earlier else ())
                earlier.append(Version(change, circular, headings))
        return {number: found[number] for number in sorted(found, key=place)}

    def articles_on(self, day: date, *, repealed: bool = False) -> dict[str, Version]:
        found = {}
        for number, versions in self.versions.items():
            past = [version for version in versions if version.circular.effective_on <= day]
            if past and (repealed or past[-1].change.action != REPEAL):
                found[number] = past[-1]
        return found

    def settings_on(self, day: date) -> list[Setting]:
        found = []
        for name, parameter in PARAMETERS.items():
            by_day = {c.effective_on: c for c in self.circulars if name in c.parameters}
            values = [Value(circular.parameters[name], circular) for circular in by_day.values()]
            past = [value for value in values if value.circular.effective_on <= day]
            found.append(Setting(parameter, past[-1] if past else None, values[len(past) :]))
        return found

    def values_on(self, day: date) -> Values:
        return {setting.parameter.name: setting.value for setting in self.settings_on(day)}

    def changers_of(self, key: str) -> list[Circular]:
        """Give the circulars that change an article, by its number, or a parameter, by its name."""
        return [c for c in self.circulars if key in c.articles or key in c.parameters]

    def states_on(self, day: date) -> dict[int, State]:
        """Give each circular's state on a date.

        A circular is superseded once another replaces it, or none of its changes stands.
        """
        begun = [circular for circular in self.circulars if circular.effective_on <= day]
        standing = {key: c.pk for c in begun for key in (*c.articles, *c.parameters)}
        spent = {c.pk for c in begun if c.articles or c.parameters} - set(standing.values())
        spent |= {circular.replaces_id for circular in begun if circular.replaces_id}
        states = dict.fromkeys((circular.pk for circular in self.circulars), State.PUBLISHED)
        for circular in begun:
            is_spent = circular.pk in spent or (circular.accompanies_id or 0) in spent
            states[circular.pk] = State.SUPERSEDED if is_spent else State.IN_FORCE
        return states
