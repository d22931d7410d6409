"""What the market must ask of the apps above it."""

from typing import TYPE_CHECKING

from matching.models import Trade
from setfx.core.providers import Provider
from setfx.core.tables import Table
from setfx.members.models import User

if TYPE_CHECKING:
    from matching.questions import LastPoints

last_points: "Provider[[Trade], LastPoints | None]" = Provider("the last curve's points")
"""Reads the last curve at a trade's dates, if it has a price there. It is asked of each forward
that is registered or confirmed, to question points that are far from it."""

payments: Provider[[Trade, User], list[Table]] = Provider("a trade's payments")
"""Lists what a trade pays, as a viewer sees it. It is asked when the trade's page is drawn."""
