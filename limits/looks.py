"""A pair's use of its forward limit shows that its quotes crossed, so staff's looks are logged."""

from django.http import HttpRequest

from limits.models import Pool
from limits.selectors import Line, lines_of
from setfx.audit.services import record_look
from setfx.core import clock
from setfx.core.roles import user_of
from setfx.members.models import Member


def look_at_lines(request: HttpRequest, member: Member) -> list[Line]:
    """Give a member's limits as they stand, and log a look if staff see a forward's use there."""
    lines = lines_of(member, clock.now())
    if any(line.used for line in lines if line.pool == Pool.FORWARD):
        record_look(request, is_polled=user_of(request).member is not None)
    return lines
