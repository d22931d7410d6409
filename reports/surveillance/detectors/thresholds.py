"""What each detector takes for suspicious. Operators change these, and members never see them."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from setfx.core.words import noop as _


def _usually(value: int | str, meaning: str) -> Any:
    default = Decimal(value) if isinstance(value, str) else value
    return field(default=default, metadata={"meaning": meaning})


@dataclass(frozen=True)
class Thresholds:
    spoof_amount: int = _usually(3_000_000, _("The least that the withdrawn orders show, in USD."))
    spoof_ratio: int = _usually(
        3, _("How many times larger they are than what the member traded and showed the other way.")
    )
    spoof_seconds: int = _usually(
        60, _("The most seconds by which they come before the trade, and go after it.")
    )
    round_trip_minutes: int = _usually(15, _("The most minutes between going and coming back."))
    round_trip_amount: int = _usually(2_000_000, _("The least that comes back in all, in USD."))
    round_trip_pesos: Decimal = _usually(
        "0.30", _("The most that the two prices differ by, in pesos.")
    )
    stuffing_messages: int = _usually(60, _("Orders, amendments and cancellations in a burst."))
    stuffing_seconds: int = _usually(10, _("The seconds that a burst lasts."))
    closing_minutes: int = _usually(5, _("The minutes before a market's close that are watched."))
    closing_share: int = _usually(
        40, _("The percentage of its volume that one member takes, one way.")
    )
    closing_move: Decimal = _usually("0.04", _("How far the price goes that way, in percent."))
    off_market_members: Decimal = _usually(
        "0.30", _("How far from the market a trade between members is, in percent.")
    )
    off_market_clients: Decimal = _usually("1.50", _("The same with a client, who pays a margin."))
    annulments: int = _usually(3, _("Annulments that one member asks for in a day."))
    late_registrations: int = _usually(3, _("Trades that one member registers late in a day."))
    outlier_percent: Decimal = _usually(
        "3.50", _("How far a quote is from the median of the other members', in percent.")
    )
    outlier_points: Decimal = _usually("0.50", _("The least distance that counts, in points."))
    tenor_minutes: int = _usually(10, _("The minutes before the final curve that are watched."))
    tenor_move: Decimal = _usually("1.00", _("How far its trades move a tenor, in percent."))
    forward_percent: Decimal = _usually(
        "10.00", _("How far a forward's points are from the last curve's, in percent.")
    )
    forward_points: Decimal = _usually("0.50", _("The least distance that counts, in points."))
