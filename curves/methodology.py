"""The method in words, drawn from the parameters of a day so that it can't go out of date."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from curves import files
from curves import parameters as curve
from curves.method import bands
from curves.method.evidence import MOST_POINTS
from matching.models import Trade
from matching.parameters import END_OF_MONTH, PRICE_BAND
from setfx.circulars.registry import Parameter
from setfx.core.display import show
from setfx.fx.tenors import TENORS
from setfx.schedule.models import Day


class Section(NamedTuple):
    title: str
    text: str
    parameters: dict[str, str]
    """The value of each that the text rests on."""


def sections(day: Day) -> list[Section]:
    def section(title: str, texts: list[str], *used: Parameter[Any], **more: object) -> Section:
        values = {parameter.name: day.value(parameter) for parameter in used}
        shown = {name: show(value) for name, value in (values | more).items()}
        return Section(title, " ".join(texts) % shown, {n: str(v) for n, v in values.items()})

    tenors = [
        _(
            "The curve gives USD/COP forward points, in pesos per dollar, at %(tenors)s. A tenor's "
            "date counts from the curve's, and rolls to a Spot day by modified following."
        )
    ]
    if day.value(END_OF_MONTH) == "yes":
        tenors.append(_("From a month's last Spot day, months end on a month's last Spot day."))
    trades = _(
        "Trades come first. Those that count are the day's confirmed forwards between members, in "
        "a standard tenor, of at least USD %(curve_min_trade)s, whose price less its points was "
        "within %(price_band)s %% of the reference price. Once a tenor has any and they total "
        "USD %(curve_min_traded)s, or one is made in the window, it takes their weighted mean."
    )
    quotes = _(
        "Members send firm, sealed quotes at %(curve_window)s, Bogotá time, each for at least "
        "USD %(curve_min_quote)s, or USD %(curve_min_quote_18m)s at 18M, and within ±%(most)s "
        "points. Only those of members who took part in %(curve_participation)s %% of last "
        "month's windows are used."
    )
    crossing = [
        _(
            "At the window's end, equal or inverted quotes trade at their mean, if the pair has "
            "room, except in tenors that were traded before it. Each is a real trade: %(product)s."
        )
    ]
    if day.value(curve.CROSSING) == "on_receipt":
        crossing.append(_("Inverted quotes don't wait: they trade as soon as the second arrives."))
    quoted = _(
        "Any other tenor takes the mean of the best bid and the best offer that each have room "
        "with at least %(curve_serves)s %% of the opposite quotes. If it lacks either, it has no "
        "price. An interpolated figure may stand beside it, marked as indicative."
    )
    publication = _(
        "A preliminary curve goes out %(curve_entry_grace)s seconds after the window, and the "
        "final one at %(curve_publication)s. A traded tenor comes with a band for its volume in "
        "millions of dollars (%(volumes)s) and one for its number of trades (%(counts)s). Nothing "
        "published says who quoted or traded."
    )
    challenges = _(
        "A member can challenge a tenor within %(curve_challenge_hours)s hours. An operator "
        "answers within %(curve_answer_hours)s hours, upholding it or proposing a correction. A "
        "correction changes the input, never the result, and a second operator approves it. It is "
        "published as a new version, and the earlier ones stay."
    )
    volumes = [files.volume_in_words(bands.band(n, bands.VOLUME_STEPS)) for n in bands.VOLUME_STEPS]
    counts = [files.count_in_words(bands.band(n, bands.COUNT_STEPS)) for n in bands.COUNT_STEPS]
    product = Trade.Product(day.value(curve.CROSS_PRODUCT)).label
    minimums = curve.MIN_QUOTE, curve.MIN_QUOTE_18M, curve.PARTICIPATION
    times = curve.ENTRY_GRACE, curve.PUBLICATION
    return [
        section(_("What it measures"), tenors, END_OF_MONTH, tenors=TENORS),
        section(_("Trades"), [trades], curve.MIN_TRADE, curve.MIN_TRADED, PRICE_BAND),
        section(_("Quotes"), [quotes], curve.WINDOW, *minimums, most=int(MOST_POINTS)),
        section(_("Crossing"), crossing, curve.CROSSING, curve.CROSS_PRODUCT, product=product),
        section(_("Tenors with no trades"), [quoted], curve.SERVES),
        section(_("Publication"), [publication], *times, volumes=volumes, counts=counts),
        section(
            _("Challenges and corrections"), [challenges], curve.CHALLENGE_HOURS, curve.ANSWER_HOURS
        ),
    ]
