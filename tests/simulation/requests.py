"""What people send in a simulated day: mostly ordinary values, and sometimes the most extreme.

A new kind of request is a function here. `planned` says when it is sent, and how often a day.
"""

from datetime import time, timedelta
from decimal import Decimal

from django.db.models import Q

from curves.method import evidence
from curves.method.amending import Edit, Edits
from curves.method.submission import Entry
from curves.models import Publication
from curves.services import corrections, submissions
from limits.selectors import credit_at
from matching.models import Order, Trade
from matching.selectors.market import reference_price
from matching.services import after, changes, orders, registration, tickets
from matching.services.clients import Identity
from matching.services.deals import Deal
from matching.services.prices import set_reference_price
from setfx.core.money import MAX_PRICE
from setfx.core.refusals import Refusal
from setfx.members.services import members
from setfx.schedule import services as schedule
from tests.venue import CODES, MILLION

PLANNED = {}
MENDS = []
"""Further things that can happen to a trade. `bad_days` adds them."""
BOOKS = ("spot", "spot", "spot", "next_day_1", "next_day_3")
USUAL_POINTS = {"1W": 4, "1M": 19, "18M": 295}
TEXTS = (
    *("no\n" * 100, "W" * 120, "a\n" * 59 + "a", "\ufb2c" * 14, "\ufdfa" * 40, "e\u0301" * 20),
    *("=1+1", "<b>&amp;</b>", "%(name)s %s {0}", "\u202eñandú\x1b\x7f", "銀行 🏦", "\r\n\t."),
)


def planned(period, times):
    def register(request):
        PLANNED[request] = period, times
        return request

    return register


def usually(sim, ordinary, *extremes, chance=0.12):
    return sim.dice.choice(extremes) if sim.dice.random() < chance else ordinary


def text(sim, ordinary, most=500):
    return usually(sim, ordinary, *TEXTS, chance=0.3)[:most]


def someone(sim, role="trader", code=None):
    return sim.venue.user(f"{code or sim.dice.choice(CODES)}.{role}")


def price_near(sim, percent=(-3, 3)):
    reference = reference_price(sim.now)
    away = usually(sim, Decimal(sim.dice.randrange(-3, 4)) / 100, *percent)
    return max(Decimal("0.01"), min(MAX_PRICE, round(reference * (100 + away) / 100, 2)))


def lots(sim):
    return usually(sim, sim.dice.randrange(1, 12) * 250_000, 1, 500 * MILLION, 10**12)


def enter(sim, ticket_kind, *terms, **conditions):
    ticket = ticket_kind(f"s{sim.dice.random()}", *terms, **conditions)
    (outcome,) = orders.submit_orders(tickets=[ticket], actor=someone(sim))
    if isinstance(outcome, Refusal):
        raise outcome
    sim.later(follow_an_order, outcome.order.pk)
    return outcome.order


def side(sim):
    return sim.dice.choice(["buy", "sell"])


def resting(sim):
    found = list(Order.objects.filter(day=sim.day, status="open").order_by("id"))
    if not found:
        raise Refusal("nothing_rests", "")
    return sim.dice.choice(found)


@planned("market", 10)
def order(sim):
    amount = lots(sim)
    # The released engine has no bound on peaks, so these stay within what it can run.
    drip = {"peak": max(250_000, amount // 100 // 250_000 * 250_000)}
    conditions = sim.dice.choice([{}, {}, drip, {"all_or_none": True}, {"time_in_force": "ioc"}])
    book = sim.dice.choice(BOOKS)
    enter(sim, tickets.Ticket, book, side(sim), price_near(sim), amount, **conditions)


@planned("market", 2)
def hit(sim):
    enter(sim, tickets.Hit, resting(sim).place, lots(sim))


@planned("market", 1)
def sweep(sim):
    enter(sim, tickets.Sweep, "spot", side(sim), price_near(sim), lots(sim))


@planned("market", 1)
def sweep_down(sim):
    enter(sim, tickets.SweepDown, resting(sim).place)


@planned("market", 1)
def call(sim):
    convened = enter(sim, tickets.Convening, "spot", side(sim), price_near(sim), lots(sim), 900)
    sim.later(join, convened.pk)


def join(sim, call_id):
    enter(sim, tickets.Joining, call_id, side(sim), lots(sim))


def follow_an_order(sim, pk):
    own, luck = Order.objects.get(pk=pk), sim.dice.random()
    if luck < 0.15:
        changes.submit_cancellation(order=own, actor=own.user)
    elif luck < 0.3:
        terms = {"price": price_near(sim), "amount": min(lots(sim), 100 * (own.peak or 10**12))}
        sim.waiting_for_the_engine(changes.amend_order, order=own, actor=own.user, **terms)
    for trade in Trade.objects.filter(Q(buy_order=own) | Q(sell_order=own)).order_by("id")[:1]:
        follow_a_trade(sim, trade)


@planned("market", 0.3)
def cancel_all(sim):
    sim.waiting_for_the_engine(changes.cancel_all, actor=someone(sim))


def register(sim, product, **terms):
    dice, trader = sim.dice, someone(sim)
    others = [code for code in CODES if code != trader.member.code]
    if "client" not in terms:
        terms["counterparty"] = dice.choice(others)
    points = 0
    if product in {"forward", "ndf", "swap"}:
        terms["tenor"] = dice.choice(list(USUAL_POINTS))
        points = Decimal(USUAL_POINTS[terms["tenor"]] + dice.randrange(12))
        terms["points"] = usually(sim, points, points * 10, -points, Decimal(0))
    elif product == "next_day":
        terms["tenor"] = "T+1"
    ago = usually(sim, 0, 20, 24 * 60, 14 * 24 * 60, chance=0.25)
    amount = usually(sim, dice.randrange(1, 40) * MILLION // 4, 1, 249_999, 10**12)
    price = min(MAX_PRICE, price_near(sim, (-49, -19, 99)) + points)
    at = sim.now - timedelta(minutes=ago)
    deal = Deal(product, side(sim), amount, price, executed_at=at, **terms)
    trade, _is_new = registration.register_trade(deal=deal, actor=trader)
    sim.later(follow_a_trade if deal.client else answer, trade, minutes=(0, 1))


PRODUCTS = ("spot", "spot", "next_day", "forward", "ndf", "swap")


@planned("session", 3)
def register_with_a_client(sim):
    client = Identity(text(sim, "Flores", 120), other_id=text(sim, "P-1", 40))
    register(sim, sim.dice.choice(PRODUCTS), client=client)


@planned("session", 3)
def register_with_a_member(sim):
    register(sim, sim.dice.choice(PRODUCTS))


@planned("market", 3)
def register_for_the_curve(sim):
    register(sim, sim.dice.choice(["forward", "ndf"]))


@planned("last minutes", 2)
def register_at_the_last_minute(sim):
    register(sim, sim.dice.choice(PRODUCTS))


def answer(sim, trade):
    other, luck = (
        someone(sim, "backoffice", trade.counterparty_of(trade.registrant)),
        sim.dice.random(),
    )
    if luck < 0.85:
        registration.confirm_trade(trade=trade, actor=other)
        follow_a_trade(sim, trade)
    elif luck < 0.95:
        registration.decline_trade(trade=trade, actor=other, reason=text(sim, "Not ours"))


def follow_a_trade(sim, trade):
    is_forward = trade.product in {"forward", "ndf", "swap"}
    request = sim.dice.choice([None, annul, *MENDS, *[split if is_forward else clear] * 2])
    if request:
        sim.later(request, trade, minutes=usually(sim, (0, 10), (10, 300), (1400, 1500)))


def both_ask(sim, service, trade, **terms):
    for member in trade.members[: usually(sim, 2, 1)]:
        service(trade=trade, actor=someone(sim, "backoffice", member), **terms)


def annul(sim, trade):
    both_ask(sim, after.annul_trade, trade, reason=text(sim, "Wrong amount"))


def clear(sim, trade):
    both_ask(sim, after.move_to_clearing, trade)


@planned("market", 0.4)
def make_room_in_clearing(sim):
    """A registration clears by itself if it fits, so only room that is freed lets one move."""
    room = credit_at("spot", sim.now).clearing_room("CEIB", "ROBL")
    trades = []
    for amount in (room, usually(sim, room // 2, 1, room, room + 1)):
        deal = Deal("spot", side(sim), amount, price_near(sim), counterparty="ROBL")
        trade, _is_new = registration.register_trade(deal=deal, actor=someone(sim, code="CEIB"))
        registration.confirm_trade(trade=trade, actor=someone(sim, "backoffice", "ROBL"))
        trades.append(trade)
    cleared, bilateral = trades
    sim.later(annul, cleared, minutes=(0, 3))
    sim.later(clear, bilateral, minutes=(3, 6))
    sim.later(follow_a_trade, bilateral, minutes=(6, 8))


def split(sim, trade):
    parts = usually(sim, 2, 3, 100, chance=0.05)
    share = usually(sim, trade.amount // parts, 1)
    amounts = [*[share] * (parts - 1), trade.amount - share * (parts - 1)]
    both_ask(sim, after.split_trade, trade, amounts=amounts)
    for fraction in trade.fractions.order_by("-id")[:2]:
        sim.later(sim.dice.choice([annul, annul, split, keep, *MENDS]), fraction, minutes=(0, 3))


def keep(sim, trade):
    """A fraction is left as it is."""


@planned("window", 5)
def quote(sim):
    entries = []
    for tenor, usual in USUAL_POINTS.items():
        middle = usual + Decimal(sim.dice.randrange(-40, 41)) / 100
        bid = usually(sim, middle - Decimal("0.2"), Decimal(-1500), Decimal(1499), chance=0.04)
        ask = usually(sim, middle + Decimal("0.2"), *map(Decimal, (-9000, -1500, 1500)), chance=0.1)
        sides = {"bid": bid, "ask": ask} if bid < ask else {"ask": ask}
        amount = usually(sim, 5 * MILLION, 7_000_001, 10**12)
        entries += [Entry(tenor, name, points, amount) for name, points in sides.items()]
    submissions.submit_quotes(source=entries, via="api", actor=someone(sim))


@planned("window", 0.3)
def withdraw(sim):
    submissions.withdraw_quotes(via="api", actor=someone(sim))


@planned("window", 1)
def follow_the_crosses(sim):
    sim.later(follow_each_cross, minutes=(12, 14))


def follow_each_cross(sim):
    for trade in Trade.objects.filter(day=sim.day, origin="curve").order_by("id"):
        follow_a_trade(sim, trade)


@planned("published", 1)
def correct(sim):
    base, dice = Publication.objects.filter(day=sim.day).first(), sim.dice
    if base is None:
        return
    terms = {"tenor": "2M", "side": dice.choice(["bid", "ask"]), "amount": 5 * MILLION}
    added = evidence.Quote(member=dice.choice(CODES), points="37.60", at=time(12, 20), **terms)
    choices = [
        {"changes": [Edit(part="quotes", index=0, excluded=True)]},
        {"changes": [Edit(part="trades", index=0, points=usually(sim, "20.00", "-1500.00"))]},
        {"missing_quotes": [added]},
        {"spot": usually(sim, "3701.00", "0.01", "999999.99", chance=0.5)},
    ]
    operator, second = sim.venue.user("operator"), sim.venue.user("operator2")
    edits, reason = Edits(**dice.choice(choices)), text(sim, "Typo")
    proposed = corrections.propose(base=base, edits=edits, actor=operator, reason=reason)
    corrections.approve(correction=proposed, actor=second)


@planned("session", 1)
def set_a_limit(sim):
    grantor, other = sim.dice.sample(CODES, 2)
    amount, pool = usually(sim, 30 * MILLION, 0, 1, 10**12), sim.dice.choice(["spot", "forward"])
    sim.venue.limit(grantor, other, amount, pool, at_close=True, reason=text(sim, ""))


@planned("session", 0.2)
def cut(sim):
    sim.venue.cut(*sim.dice.sample(CODES, 2))


@planned("market", 0.2)
def suspend(sim):
    sim.venue.suspend(code := sim.dice.choice(CODES))
    sim.later(reinstate, code)


def reinstate(sim, code):
    sim.venue.suspend(code, suspended=False)


@planned("market", 0.3)
def halt(sim):
    operator = sim.venue.user("operator")
    schedule.halt_market(market="spot", actor=operator, reason=text(sim, "Outage"))
    sim.later(resume)


def resume(sim):
    schedule.resume_market(market="spot", actor=sim.venue.user("operator"), reason="Over")


@planned("session", 0.5)
def set_the_reference(sim):
    price = usually(sim, Decimal(3700), Decimal("0.01"), Decimal(1000), MAX_PRICE, chance=0.2)
    set_reference_price(price=price, actor=sim.venue.user("operator"), reason=text(sim, "Moved"))


@planned("session", 0.3)
def rename(sim):
    member, operator = someone(sim).member, sim.venue.user("operator")
    name = sim.dice.choice(TEXTS)[:120]
    members.change_member(member=member, name=name, actor=operator, reason="Merger")
