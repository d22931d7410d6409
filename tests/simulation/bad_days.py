"""The requests that stop and mend things. The first release had none of them."""

from datetime import timedelta
from decimal import Decimal

from curves.models import CorrectionOffer
from curves.services import corrections
from matching.lifecycle import mending
from matching.lifecycle.modifying import Change, change_trade
from matching.lifecycle.terms import Changes
from matching.models import Trade
from matching.selectors.market import reference_price
from matching.services import guards
from matching.services.prices import set_reference_price
from setfx.core import clock
from setfx.core.display import show
from setfx.core.money import MAX_PRICE
from setfx.core.periods import time_of
from setfx.core.words import Message
from setfx.interventions import services as interventions
from setfx.interventions.kinds import plan_of
from setfx.interventions.models import Intervention
from setfx.interventions.rates import load_rates
from setfx.notices import announcements
from setfx.schedule.extensions import DEADLINES
from setfx.schedule.services import override_calendar
from tests.simulation.requests import (
    MENDS,
    PRODUCTS,
    both_ask,
    follow_a_trade,
    planned,
    price_near,
    someone,
    text,
    usually,
)
from tests.venue import CODES, MILLION, TODAY

PARAMETERS = {
    "curve_crossing": ["at_end", "on_receipt"],
    "curve_cross_product": ["forward", "ndf"],
    "forward_limit_basis": ["daily", "outstanding"],
}


def annul_late(sim, trade):
    both_ask(sim, mending.annul_trade, trade, reason=text(sim, "Wrong amount"), late=True)
    sim.later(decide)


def correct_a_trade(sim, trade):
    terms = [
        {"amount": usually(sim, trade.amount // 2, 1, 10**12, trade.amount * 3, chance=0.4)},
        {"price": usually(sim, trade.price + 1, round(trade.price * Decimal("0.8"), 2))},
        {"points": usually(sim, Decimal(21), Decimal(210))},
        {"tenor": sim.dice.choice(["1M", "1W", "T+2"])},
        {"product": sim.dice.choice(PRODUCTS)},
    ]
    right = Changes(**sim.dice.choices(terms, [4, 3, 2, 1, 1])[0])
    both_ask(sim, mending.correct_trade, trade, changes=right, reason=text(sim, "Typo"))
    sim.later(decide)
    sim.later(follow_the_correction, trade, minutes=(6, 8))


def follow_the_correction(sim, trade):
    for successor in Trade.objects.filter(replaces=trade):
        follow_a_trade(sim, successor)


def intervene(sim, trade):
    by_order = trade.buy_order_id and sim.dice.random() < 0.5
    terms = {"order": trade.buy_order_id} if by_order else {"trades": [trade.code]}
    propose(sim, interventions.annulment_of(**terms))


def propose(sim, draft):
    interventions.propose(draft=draft, actor=sim.venue.user("operator"), reason=text(sim, "Slip"))
    sim.later(decide)


def decide(sim):
    """The second operator looks at what each would change, and mostly approves."""
    interventions.lapse_what_is_impossible()
    second = sim.venue.user("operator2")
    for waiting in Intervention.objects.filter(status="proposed").order_by("id")[:1]:
        (plan := plan_of(waiting)).check()
        effects = {show(effect.what): effect.after for effect in plan.effects()}
        if sim.dice.random() < 0.1:
            interventions.reject(intervention=waiting, actor=second, reason=text(sim, "No"))
            return
        before = reference_price(clock.now())  # another request may have come in this same second
        interventions.approve(intervention=waiting, actor=second)
        shown = effects.get(show(Message("Reference price")), before)
        assert shown == reference_price(clock.now()), "the reference price is not as was shown"
        sim.later(take_an_offer)


def take_an_offer(sim):
    operator, second = sim.venue.user("operator"), sim.venue.user("operator2")
    for offer in CorrectionOffer.objects.filter(status="open"):
        proposed = corrections.propose_offered(offer=offer, actor=operator, reason="Mended")
        corrections.approve(correction=proposed, actor=second)
        offer.refresh_from_db()
        assert offer.status == "settled", "a corrected curve still differs from its trades"


@planned("session", 1.5)
def extend(sim):
    what = sim.dice.choice(sorted(DEADLINES))
    later = DEADLINES[what].on(sim.day) + timedelta(minutes=usually(sim, 20, 1, 300, -5))
    propose(sim, interventions.extension_of(what=what, until=time_of(later)))


@planned("session", 0.3)
def void_a_window(sim):
    propose(sim, interventions.voiding_of(date=sim.day.date - timedelta(sim.dice.randrange(2))))


@planned("market", 0.5)
def kill(sim):
    code = sim.dice.choice(CODES)
    whose = {
        "actor": someone(sim, "risk", code),
        "trader": sim.dice.choice([None, someone(sim, code=code)]),
    }
    guards.submit_stop(**whose)
    sim.later(lift, whose, minutes=(0, 30))


def lift(sim, whose):
    guards.lift_stop(**whose)


@planned("session", 0.3)
def cap(sim):
    caps = {"max_amount": usually(sim, 50 * MILLION, 1), "max_distance": Decimal("2.50")}
    guards.set_caps(actor=someone(sim, "risk"), **caps)


@planned("session", 0.3)
def announce(sim):
    announcements.announce(text=text(sim, "News"), actor=sim.venue.user("operator"))


@planned("session", 0.2)
def confirm_an_absurd_reference(sim):
    price, operator = (
        sim.dice.choice([Decimal("0.01"), Decimal(1000), MAX_PRICE]),
        sim.venue.user("operator"),
    )
    set_reference_price(price=price, actor=operator, reason="Sure", confirm=True)


@planned("session", 2)
def mend_an_older_trade(sim):
    standing = list(Trade.objects.with_state().filter(state="standing").order_by("id"))
    if standing:
        sim.dice.choice(MENDS)(sim, sim.dice.choice(standing))


def change_a_forward(sim, trade):
    price = usually(sim, trade.price + 2, trade.price, Decimal("0.01"))
    tomorrow, later = sim.day.date + timedelta(1), trade.value_date + timedelta(30)
    change = sim.dice.choice(
        [
            Change("modify", "Roll", usually(sim, later, tomorrow, chance=0.5), price),
            Change("terminate", "Unwind", price=price),
            Change("terminate", "Unwind", price=price, amount=usually(sim, trade.amount // 3, 1)),
        ]
    )
    both_ask(sim, change_trade, trade, change=change)
    sim.later(follow_the_correction, trade)


@planned("session", 3)
def change_an_older_forward(sim):
    if live := list(Trade.objects.outstanding(sim.now).order_by("id")):
        change_a_forward(sim, sim.dice.choice(live))


@planned("published", 1)
def load_a_fixing(sim):
    rates = {sim.day.date + timedelta(usually(sim, 1, 0, chance=0.4)): price_near(sim)}
    load_rates(rates=rates, actor=sim.venue.user("operator"), reason="Certified")
    sim.later(decide)


@planned("session", 1.5)
def change_the_calendar(sim):
    """It closes, or opens again, the day after those played or one on which a forward matures."""
    after = TODAY + timedelta(days=3)
    maturities = Trade.objects.filter(value_date__gt=after).order_by("id")
    on = sim.dice.choice([after, *maturities.values_list("value_date", flat=True)[:2]])
    spot, next_day = usually(sim, (False, False), (True, True), (False, True), chance=0.3)
    operator = sim.venue.user("operator")
    override_calendar(
        date=on, spot=spot, next_day=next_day, actor=operator, reason=text(sim, "Strike")
    )


MENDS.extend([annul_late, correct_a_trade, intervene, change_a_forward])
