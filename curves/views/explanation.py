"""Walks through the method for one tenor, with that day's figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import time
from functools import cached_property, partial
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves.method.amending import with_booked
from curves.method.compute import cross_before
from curves.method.evidence import BookedCross, Trade
from curves.models import Publication, Quote
from curves.selectors.evidence import unconfirmed_terms
from curves.views.wording import FATES
from setfx.audit.services import record_look
from setfx.core.money import from_cents, to_cents
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.core.tables import Button, Column, Table
from setfx.core.words import Message
from setfx.web.views import Page


class OfOneTenor(Page):
    @cached_property
    def subject(self) -> Publication:
        return get_object_or_404(Publication, pk=self.kwargs["pk"])

    @property
    def tenor(self) -> str:
        tenors = list(self.subject.points)
        return next((t for t in tenors if t == self.request.GET.get("tenor")), tenors[0])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record_look(self.request, self.subject)
        page = {"subject": self.subject, "tenors": list(self.subject.points), "tenor": self.tenor}
        return super().get_context_data(**page | kwargs)


class Explanation(OfOneTenor):
    roles = SUPERVISORS
    template_name = "curves/explanation.html"
    title = _("Explain each tenor")

    def buttons(self) -> Sequence[Button]:
        def url(page: str) -> str:
            name = f"admin:curves_publication_{page}"
            return reverse(name, args=[self.subject.pk], query={"tenor": self.tenor})

        evidence = Button(_("Download the evidence"), url("evidence"))
        correct = Button(_("Propose a correction"), url("correct"), "primary")
        return [evidence, correct] if self.user.has_role(*OPERATORS) else [evidence]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        story = _Story(self.subject, self.tenor)
        return super().get_context_data(result=story.result(), steps=list(story.steps()))


@dataclass(frozen=True)
class _Row:
    item: Any
    fate: str
    serves: tuple[int, int] | None = None
    whole: int | None = None
    """Its amount before any fraction was annulled."""


def _as_counted(cutoff: time, trade: Trade, fate: str) -> _Row:
    return _Row(trade.before(cutoff), fate, whole=trade.amount)


def _amount(row: _Row) -> object:
    amount = getattr(row.item, "amount", None)
    if row.whole in {None, amount}:
        return amount
    text = _("%(left)s (of %(whole)s; the rest was annulled)")
    return Message(text, left=amount, whole=row.whole)


def _column(label: object, name: str, *, numeric: bool = False) -> Column:
    return Column(label, lambda row: getattr(row.item, name, None), numeric)


def _points(row: _Row) -> object:
    was = getattr(row.item, "corrected_from", None)
    if was is None:
        return getattr(row.item, "points", None)
    return Message(_("%(now)s (corrected from %(was)s)"), now=row.item.points, was=was)


_TERMS = [
    Column(_("Points"), _points, numeric=True),
    Column(_("Amount (USD)"), _amount, numeric=True),
]
_TIME = Column(
    _("Time"), lambda r: r.item.at.isoformat("seconds") if hasattr(r.item, "at") else None
)
_PAIR = [_column(_("Buyer"), "buyer"), _column(_("Seller"), "seller")]
_FATE = Column(_("Outcome"), lambda row: FATES[row.fate])


class _Story:
    def __init__(self, publication: Publication, tenor: str) -> None:
        self.inputs = inputs = with_booked(publication.inputs, publication.result.crosses)
        self.rules, self.point, reasons = (
            inputs.rules,
            publication.points[tenor],
            publication.reasons,
        )
        is_final = publication.stage == Publication.Stage.FINAL
        self.cutoff = self.rules.publication if is_final else self.rules.window[1]
        terms = unconfirmed_terms(inputs)
        trades = [
            *map(partial(_as_counted, self.cutoff), inputs.trades, reasons.trades),
            *(_Row(terms.get(other.code, other), other.reason) for other in inputs.other_trades),
        ]
        self.trades = [row for row in trades if row.item.tenor in {tenor, None}]
        crosses = [self._cross(*each) for each in enumerate(inputs.booked_crosses or ())]
        crosses += [_Row(cross, "set_aside") for cross in inputs.unbooked_crosses or ()]
        self.crosses = [row for row in crosses if row.item.tenor == tenor]
        self.missed = [_Row(m, "") for m in publication.result.missed_crosses if m.tenor == tenor]
        quotes = (
            _Row(quote, reasons.quotes[index], reasons.serves.get(index))
            for index, quote in enumerate(inputs.quotes)
            if quote.tenor == tenor
        )
        self.quotes = sorted(quotes, key=lambda row: (row.item.side, -row.item.points))

    def _cross(self, index: int, cross: BookedCross) -> _Row:
        left = cross_before(cross, self.inputs, self.cutoff, index)
        if left.amount:
            return _Row(left, "used", whole=cross.amount)
        return _Row(cross, "excluded" if cross.excluded else "annulled")

    def result(self) -> Message:
        point = self.point
        if point.source == "quoted":
            text = _("Quoted: the mean of the bid, %(bid)s, and the offer, %(ask)s, is %(points)s.")
            return Message(text, bid=point.bid, ask=point.ask, points=point.points)
        if point.source == "none":
            return Message(_("No price: no trades counted, and it lacks a usable bid or offer."))
        used = [row.item for row in [*self.trades, *self.crosses] if row.fate == "used"]
        return Message(
            _(
                "Traded: points times amounts total %(sum)s; divided by USD %(amount)s, "
                "that is %(points)s."
            ),
            sum=from_cents(sum(to_cents(deal.points) * deal.amount for deal in used)),
            amount=sum(deal.amount for deal in used),
            points=point.points,
        )

    def _windows(self, row: _Row) -> str:
        member = row.item.member
        return f"{self.inputs.participation.get(member, 0)} / {self.inputs.windows_of(member)}"

    def steps(self) -> Iterator[tuple[object, Message, list[Table]]]:
        rules, inputs = self.rules, self.inputs
        text = _(
            "Forwards between members count from USD %(least)s each, if confirmed before "
            "%(cutoff)s. They price the tenor once they total USD %(total)s, or if any trade "
            "was made in the window."
        )
        if not rules.min_traded:
            text = _(
                "Forwards between members count from USD %(least)s each, if confirmed before "
                "%(cutoff)s. One is enough to price the tenor."
            )
        columns = [_column(_("Code"), "code"), _TIME, *_TERMS, _FATE]
        yield (
            _("The day's trades"),
            Message(text, least=rules.min_trade, cutoff=self.cutoff, total=rules.min_traded),
            [Table(columns, self.trades, _("No forward was registered in this tenor."))],
        )
        text = _(
            "Unless the tenor was traded before %(opens)s, equal or inverted quotes trade at "
            "their mean, if the pair has forward room."
        )
        if rules.crossing == "on_receipt":
            text = _(
                "Unless the tenor was traded before %(opens)s, inverted quotes traded at their "
                "mean as they arrived, and equal ones at the end, if the pair had forward room. "
                "A quote that crossed may have been replaced since."
            )
        wanted = [*_PAIR, _TERMS[1], _column(_("Room (USD)"), "room", numeric=True)]
        yield (
            _("Crossing"),
            Message(text, opens=rules.window[0]),
            [
                Table([*_PAIR, *_TERMS, _FATE], self.crosses, _("No quotes crossed.")),
                *([Table(wanted, self.missed, title=_("Too little room"))] if self.missed else []),
            ],
        )
        text = _(
            "A member is eligible with %(share)s %% of last month's %(windows)s windows. If no "
            "trade prices the tenor, inverted pairs are dropped, and each side takes its best "
            "quote that has room with %(serves)s %% of the other members' opposite quotes."
        )
        columns = [
            _column(_("Member"), "member"),
            Column(_("Windows"), self._windows, numeric=True),
            Column(_("Side"), lambda row: Quote.Side(row.item.side).label),
            *_TERMS,
            _TIME,
            Column(_("Serves"), lambda row: row.serves and "{} / {}".format(*row.serves)),
            _FATE,
        ]
        windows = inputs.windows_last_month
        yield (
            _("Quotes"),
            Message(text, share=rules.participation, windows=windows, serves=rules.serves),
            [Table(columns, self.quotes, _("Nobody quoted this tenor."))],
        )
