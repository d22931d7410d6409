"""What circulars must ask of the apps above them."""

from datetime import date

from setfx.circulars.models import Circular
from setfx.core.providers import Provider
from setfx.core.refusals import Refusal
from setfx.core.tables import Table
from setfx.members.models import User

too_little_notice: Provider[[Circular, date], Refusal | None] = Provider("the notice for limits")
"""Refuses a change to how limits work that would come too soon, were it published on that date.
It is asked whenever a circular is vetted."""

has_traded: Provider[[], bool] = Provider("whether members have traded")
"""It is asked when a founding circular is vetted, which only a venue with no trade can have."""

rehearsals: Provider[[Circular, User], Table | None] = Provider("a draft's rehearsals")
"""Lists them as a viewer may see them. It is asked when staff open a circular's page."""
