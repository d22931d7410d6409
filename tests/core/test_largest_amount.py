"""A program that calls the services passes no form, and is still held to the largest amount."""

from decimal import Decimal

import pytest

from curves.method.submission import Entry
from curves.services.submissions import submit_quotes
from matching.lifecycle.mending import correct_trade
from matching.lifecycle.terms import Changes
from matching.models import Trade
from matching.services import changes, orders
from matching.services.tickets import Ticket
from setfx.core.money import MAX_AMOUNT
from setfx.core.refusals import BadInput
from tests.venue import MILLION

PRICE = Decimal("3700.00")


def place(venue, trader, amount):
    ticket = Ticket("first", "spot", "buy", PRICE, amount)
    (outcome,) = orders.submit_orders(tickets=[ticket], actor=trader)
    if isinstance(outcome, BadInput):
        raise outcome
    return outcome.order


def amend(venue, trader, amount):
    order = place(venue, trader, MILLION)
    changes.questions_about_amendment(order, trader, None, amount)


def correct(venue, trader, amount):
    trade = Trade.objects.get(code=venue.register("CEIB", counterparty="ROBL"))
    correct_trade(trade=trade, changes=Changes(amount=amount), actor=trader, reason="Typo")


def grant(venue, trader, amount):
    venue.limit("CEIB", "ROBL", amount, at_close=True)


def quote(venue, trader, amount):
    submit_quotes(source=[Entry("1M", "bid", Decimal(19), amount)], via="api", actor=trader)


@pytest.mark.parametrize("ask", [place, amend, correct, grant, quote])
def test_a_service_refuses_more_than_the_largest_amount(venue, ask):
    venue.at("12:16")
    with pytest.raises(BadInput, match="larger than 1,000,000,000,000") as refused:
        ask(venue, venue.user("ceib.trader"), MAX_AMOUNT + MILLION)
    assert refused.value.field == "amount"


@pytest.mark.parametrize("ask", [correct, grant, quote])
def test_a_service_refuses_a_fraction_of_a_dollar(venue, ask):
    venue.at("12:16")
    with pytest.raises(BadInput, match="not a whole number") as refused:
        ask(venue, venue.user("ceib.trader"), 5 * MILLION + Decimal("0.5"))
    assert refused.value.field == "amount"
