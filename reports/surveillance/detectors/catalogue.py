"""Every detector, with the words in which its findings are told."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from reports.surveillance.detectors import curve, screen, trades
from reports.surveillance.detectors.record import Finding, Record
from reports.surveillance.detectors.thresholds import Thresholds
from setfx.core.words import noop as _


class Detector(NamedTuple):
    find: Callable[[Record, Thresholds], Iterator[Finding]]
    prefix: str
    """What its thresholds' names start with."""
    label: str
    sentence: str
    line: str = ""
    bars: str = ""


DETECTORS = {
    "spoofing": Detector(
        screen.spoofing,
        "spoof",
        _("Spoofing or layering"),
        _(
            "%(members)s showed USD %(shown)s on one side (orders: %(orders)s; "
            "prices: %(levels)s), traded USD %(traded)s on the other, "
            "and withdrew it all within %(seconds)s s."
        ),
        _("Price"),
        _("Shown"),
    ),
    "round_trip": Detector(
        trades.round_trips,
        "round_trip",
        _("Wash or round-trip trades"),
        _(
            "%(members)s traded USD %(amount)s there and back at about the same price, "
            "within %(minutes)s min (round trips: %(trips)s)."
        ),
        _("Price"),
        _("Amount (USD)"),
    ),
    "stuffing": Detector(
        screen.stuffing,
        "stuffing",
        _("Quote stuffing"),
        _("%(members)s sent %(messages)s messages in %(seconds)s s (trades: %(trades)s)."),
        bars=_("Messages"),
    ),
    "marking_close": Detector(
        screen.marking_the_close,
        "closing",
        _("Marking the close"),
        _(
            "%(members)s took USD %(amount)s, %(share)s %% of the last minutes' volume, "
            "and the price went from %(before)s to %(after)s (%(move)s %%)."
        ),
        _("Price"),
        _("Amount (USD)"),
    ),
    "off_market": Detector(
        trades.off_market,
        "off_market",
        _("Trade away from the market"),
        _(
            "%(members)s registered %(code)s, of USD %(amount)s, at %(price)s "
            "when the market was at %(fair)s (%(away)s %%)."
        ),
        _("Price"),
        _("Amount (USD)"),
    ),
    "annulments": Detector(
        trades.annulments,
        "annulments",
        _("Repeated annulments"),
        _("%(members)s had %(count)s trades annulled, of USD %(amount)s in all."),
        bars=_("Amount (USD)"),
    ),
    "late_registration": Detector(
        trades.late_registrations,
        "late",
        _("Repeated late registration"),
        _("%(members)s registered %(count)s trades late, up to %(minutes)s min after execution."),
        bars=_("Minutes"),
    ),
    "outlying_quote": Detector(
        curve.outlying_quotes,
        "outlier",
        _("Outlying curve quote"),
        _(
            "%(members)s quoted %(points)s for %(tenor)s, where the others' median was %(usual)s "
            "(outlying quotes: %(count)s)."
        ),
        _("Points"),
    ),
    "moving_tenor": Detector(
        curve.moving_a_tenor,
        "tenor",
        _("Tenor moved before publication"),
        _(
            "%(members)s traded USD %(amount)s just before the final curve, "
            "which moved %(tenor)s from %(before)s to %(after)s (%(move)s %%)."
        ),
        _("Points"),
        _("Amount (USD)"),
    ),
    "outlying_forward": Detector(
        curve.outlying_forwards,
        "forward",
        _("Forward far from the last curve"),
        _(
            "%(members)s made %(code)s, of USD %(amount)s, at %(points)s points for %(tenor)s, "
            "where the last curve had %(last)s."
        ),
        _("Points"),
        _("Amount (USD)"),
    ),
}


def detect(record: Record, limits: Thresholds) -> Iterator[tuple[str, Finding]]:
    for name, detector in DETECTORS.items():
        yield from ((name, finding) for finding in detector.find(record, limits))
