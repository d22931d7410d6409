"""A cross shows that its two members quoted, so each look at one by staff is logged."""

from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest

from matching.models.trades import FORWARDS
from setfx.audit.services import lookers, record_look
from setfx.core.roles import user_of

# A fraction or a remainder doesn't say where its original came from, so any may be of a cross.
_MAY_BE_A_CROSS = Q(origin="curve") | Q(
    origin__in=["split", "remainder"], product__in=FORWARDS, client_name=""
)


def look_at_trades(request: HttpRequest, trades: QuerySet[Any]) -> None:
    """Log a look if staff are behind the request, and a cross is among the trades that it shows."""
    if lookers(request) and trades.filter(_MAY_BE_A_CROSS).exists():
        # A member's program asks for its trades all day long.
        record_look(request, is_polled=user_of(request).member is not None)
