"""Requests that are received just before a deadline, and that the venue finishes after it."""

from datetime import timedelta
from decimal import Decimal

from curves.models import CorrectionOffer, Publication
from curves.parameters import final_at
from matching.lifecycle import mending
from matching.lifecycle.deadlines import end_of_registration
from matching.lifecycle.modifying import Change, change_trade
from matching.lifecycle.splitting import split_trade
from matching.models import TradeEvent
from matching.selectors.market import reference_price
from matching.services import registration
from matching.services.deals import Deal
from setfx.core.refusals import Refusal
from tests.simulation import bad_days, checks
from tests.simulation.requests import USUAL_POINTS, planned, someone
from tests.support import having_waited
from tests.venue import CODES, MILLION

FOR_BEING_LATE = {"too_late", "registration_closed", "not_unconfirmed"}


@planned("market", 1)
def hold_up_across_the_publication(sim):
    _plan(sim, final_at(sim.day))


@planned("market", 1)
def hold_up_across_the_end_of_registration(sim):
    _plan(sim, end_of_registration(sim.day))


def _plan(sim, deadline):
    sim.at(max(sim.now, deadline - timedelta(minutes=3)), lead_up_to, deadline)


def lead_up_to(sim, deadline):
    """Do all but the last request, which is then received two seconds before the deadline."""
    buyer, seller = sim.dice.sample(CODES, 2)
    tenor = sim.dice.choice(list(USUAL_POINTS))
    points = Decimal(USUAL_POINTS[tenor] + sim.dice.randrange(12))
    price = reference_price(sim.now) + points
    deal = Deal("ndf", "buy", 9 * MILLION, price, seller, tenor=tenor, points=points)
    trade, _is_new = registration.register_trade(deal=deal, actor=someone(sim, code=buyer))
    service, terms = sim.dice.choice(
        [
            *[(registration.confirm_trade, {})] * 2,
            (mending.annul_trade, {"reason": "Wrong amount"}),
            (split_trade, {"amounts": [MILLION, 8 * MILLION]}),
            (change_trade, {"change": Change("terminate", "Unwind", None, price, MILLION)}),
        ]
    )
    if terms:
        registration.confirm_trade(trade=trade, actor=someone(sim, code=seller))
        service(trade=trade, actor=someone(sim, code=buyer), **terms)
    waited = sim.dice.randrange(5, 90)
    terms = terms | {"trade": trade, "actor": someone(sim, code=seller)}
    sim.at(max(sim.now, deadline + timedelta(seconds=waited - 2)), finish, service, terms, waited)


def finish(sim, service, terms, waited):
    day = terms["trade"].day
    day.refresh_from_db()
    finals = Publication.objects.filter(day=day, stage="final")
    due = final_at(day)
    missed_it = finals.exists() and sim.now - timedelta(seconds=waited) < due
    is_undisturbed = finals.count() == 1 and not TradeEvent.objects.filter(at__gte=due).exists()
    try:
        with having_waited(waited):
            service(**terms)
    except Refusal as refusal:
        if refusal.code in FOR_BEING_LATE:
            sim.faults.append(f"{service.__name__} came in time, and was {refusal.code}")
        raise
    if missed_it:
        sim.curves_to_correct.add(day.date)
    if missed_it and is_undisturbed:
        if CorrectionOffer.objects.filter(day=day, status="open").exists():
            bad_days.take_an_offer(sim)
        sim.faults += [f"{day} held up: {fault}" for fault in checks.curve_of(day, finals.first())]
