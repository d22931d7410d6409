"""What the schedule must ask of the apps above it."""

from datetime import date
from typing import NamedTuple

from django.http import HttpRequest

from setfx.core.providers import Provider
from setfx.core.tables import Table
from setfx.core.words import Message
from setfx.fx.business_days import Opening


class Bearing(NamedTuple):
    """What a change to the calendar would do to the payments of its date."""

    questions: list[Message]
    payments: Table


bearing: Provider[[HttpRequest, date, Opening], Bearing] = Provider("what falls due on a date")
"""It is asked before an operator changes what runs on that date. It logs any look."""
