"""What limits must ask of the apps above them."""

from datetime import datetime

from setfx.core.providers import Provider
from setfx.members.models import Member

outstanding: Provider[[datetime, Member | None, bool], list[tuple[str, str, int]]]
outstanding = Provider("the outstanding forwards")
"""Sums the forwards that are open at a moment, of one member or of all, by pair.

With its last argument true, it counts them as they have since been annulled or corrected.
It is asked whenever the forward pool's use is read, while the limits count what is outstanding.
"""
