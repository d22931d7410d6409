from datetime import date, datetime, timedelta

from django.utils.translation import gettext_lazy as _

from curves.method.evidence import MOST_POINTS, Rules
from matching.models import FORWARDS
from setfx.circulars import kinds
from setfx.circulars.registry import Parameter, Values, check
from setfx.core.periods import Hours, Span, moment
from setfx.core.refusals import BadInput
from setfx.fx.tenors import TENORS
from setfx.schedule.models import Day
from setfx.schedule.parameters import REGISTRATION_HOURS

_USUAL = Rules()
_AMOUNT, _PERCENT = kinds.whole(0, 10**10), kinds.whole(0, 100)

WINDOW = Parameter(
    "curve_window",
    str(Hours(*_USUAL.window)),
    kinds.hours,
    _("When members quote for the curve."),
    title=_("Hours of the quote window"),
)
ENTRY_GRACE = Parameter(
    "curve_entry_grace",
    "120",
    kinds.whole(0, 3600),
    _("Seconds after the window in which operators finish entering quotes received in it."),
    title=_("Grace after the window"),
)
PUBLICATION = Parameter(
    "curve_publication",
    str(_USUAL.publication),
    kinds.time_of_day,
    _("When the final curve is published."),
    title=_("Time of the final curve"),
)
MIN_QUOTE = Parameter(
    "curve_min_quote",
    str(_USUAL.min_quote),
    _AMOUNT,
    _("The smallest quote up to 12M, in USD."),
    title=_("Smallest quote"),
)
MIN_QUOTE_18M = Parameter(
    "curve_min_quote_18m",
    str(_USUAL.min_quote_18m),
    _AMOUNT,
    _("The smallest 18M quote, in USD."),
    title=_("Smallest quote at 18M"),
)
MIN_TRADE = Parameter(
    "curve_min_trade",
    str(_USUAL.min_trade),
    _AMOUNT,
    _("The smallest forward that counts for the curve, in USD."),
    title=_("Smallest trade for the curve"),
)
MIN_TRADED = Parameter(
    "curve_min_traded",
    str(_USUAL.min_traded),
    _AMOUNT,
    _("The total, in USD, from which a tenor is priced by its trades."),
    title=_("Volume that makes a tenor traded"),
)
PARTICIPATION = Parameter(
    "curve_participation",
    str(_USUAL.participation),
    _PERCENT,
    _("The percentage of last month's windows that makes a member's quotes eligible."),
    title=_("Participation required"),
)
SERVES = Parameter(
    "curve_serves",
    str(_USUAL.serves),
    _PERCENT,
    _("The percentage of opposite quotes that a quote must have room to deal with."),
    title=_("Share of quotes to be served"),
)
OUTLIER = Parameter(
    "curve_outlier",
    "10",
    _PERCENT,
    _("How far from the last curve, in percent, a quote or a forward draws a warning."),
    title=_("Distance from the last curve"),
)
CROSSING = Parameter(
    "curve_crossing",
    _USUAL.crossing,
    kinds.one_of("at_end", "on_receipt"),
    _("Whether inverted quotes trade once the window is over, or as soon as the second arrives."),
    title=_("When quotes cross"),
    choices={"at_end": _("At the window's end"), "on_receipt": _("On receipt")},
)
CROSS_PRODUCT = Parameter(
    "curve_cross_product",
    "forward",
    kinds.one_of(*FORWARDS),
    _("What a cross is booked as: a forward with delivery, or an NDF."),
    title=_("Product of a cross"),
    choices={"forward": _("Forward"), "ndf": _("NDF")},
)
CHALLENGE_HOURS = Parameter(
    "curve_challenge_hours",
    "24",
    kinds.whole(1, 720),
    _("For how many hours after its publication a member can challenge a curve."),
    title=_("Time to challenge"),
)
ANSWER_HOURS = Parameter(
    "curve_answer_hours",
    "48",
    kinds.whole(1, 720),
    _("How many hours the operators have to answer a challenge."),
    title=_("Time to answer a challenge"),
)


@check
def _publication_follows_the_window(values: Values) -> None:
    if _grace_ends(values, date.min) > moment(date.min, PUBLICATION.of(values)):
        problem = _("The quote window, with its grace, must end by the time of publication.")
        raise BadInput("window_after_publication", problem)


@check
def _crosses_are_booked_in_registration_hours(values: Values) -> None:
    hours = REGISTRATION_HOURS.of(values).on(date.min)
    if (
        WINDOW.of(values).on(date.min).start < hours.start
        or _grace_ends(values, date.min) > hours.end
    ):
        problem = _("The quote window, with its grace, must be within registration hours.")
        raise BadInput("window_outside_registration", problem)


def _grace_ends(values: Values, on: date) -> datetime:
    return moment(on, WINDOW.of(values).end) + timedelta(seconds=ENTRY_GRACE.of(values))


def window(day: Day) -> Span | None:
    return day.value(WINDOW).on(day.date) if day.next_day else None


def preliminary_at(day: Day) -> datetime | None:
    return _grace_ends(day.parameters | day.extensions, day.date) if day.next_day else None


def final_at(day: Day) -> datetime | None:
    return moment(day.date, day.value(PUBLICATION)) if day.next_day else None


def curve_rules(day: Day) -> Rules:
    hours = day.value(WINDOW)
    return Rules(
        window=(hours.start, hours.end),
        publication=day.value(PUBLICATION),
        min_quote=day.value(MIN_QUOTE),
        min_quote_18m=day.value(MIN_QUOTE_18M),
        min_trade=day.value(MIN_TRADE),
        min_traded=day.value(MIN_TRADED),
        participation=day.value(PARTICIPATION),
        serves=day.value(SERVES),
        max_points=MOST_POINTS,
        tenors=TENORS,
        crossing="on_receipt" if day.value(CROSSING) == "on_receipt" else "at_end",
    )
