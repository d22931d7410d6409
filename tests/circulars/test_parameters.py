import json
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest

from curves.method.submission import Entry
from curves.models import Publication
from curves.parameters import curve_rules
from curves.selectors.submissions import review
from curves.services.submissions import Relay, submit_quotes
from limits.selectors import credit_at
from matching import alarm
from matching.models import Trade
from matching.parameters import tenor_calendar
from matching.regional.models import PartnerUser
from matching.regional.services import ask_quote
from matching.services.orders import submit_orders
from matching.services.tickets import Convening
from reports.figures.market import trm
from setfx.circulars.models import Circular
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.services import drafts
from setfx.core import clock
from setfx.core.periods import moment
from setfx.core.refusals import Refusal
from setfx.fx.tenors import tenor_date
from setfx.members.services.users import change_user
from setfx.notices.models import Notice
from setfx.schedule.days import current_day
from tests.support import refused, setfx
from tests.venue import MILLION, TODAY

TOMORROW = date(2026, 3, 11)


def test_every_default_reads_back_as_itself():
    assert [p.name for p in PARAMETERS.values() if str(p.read(p.default)) != p.default] == []


def test_each_day_runs_and_recomputes_on_its_own_values(venue, tmp_path):
    values = {"lot": "100.000", "curve_window": "11:00 – 11:10"}
    circular = venue.enact(values=values, effective_on=TOMORROW)
    quotes = ("1M", "bid", "19.00"), ("1M", "ask", "19.40")
    days = [
        (TODAY, 250_000, 100_000, "12:16", "11:01"),
        (TOMORROW, 100_000, 250_000, "11:01", "12:16"),
    ]
    for day, lot, no_lot, window, no_window in days:
        venue.at("09:00", day)
        with refused("bad_amount"):
            venue.submit("CEIB", "buy", amount=no_lot)
        venue.order("CEIB", "buy", amount=lot)
        venue.order("ROBL", "sell", amount=lot)
        for at in sorted([window, no_window]):
            venue.at(at)
            if at == window:
                venue.quote("CEIB", *quotes)
                venue.quote("ROBL", ("1M", "bid", "18.80"), ("1M", "ask", "19.20"))
            else:
                with refused("outside_window"):
                    venue.quote("GUAD", *quotes)
        venue.at("18:00")
        venue.catch_up()

    compliance, file = venue.api("compliance"), tmp_path / "file"
    for day, lot, *_ in days:
        file.write_bytes(compliance.get(f"/api/v1/journals/{day}/").getvalue())
        replayed = json.loads(setfx("replay", file).stdout)
        assert replayed["refused"] == []
        assert (
            [t["amount"] for t in replayed["trades"]]
            == [Trade.objects.get(day=day).amount]
            == [lot]
        )
        file.write_bytes(compliance.get(f"/api/v1/curves/{day}/evidence/").getvalue())
        recomputed = json.loads(setfx("curve", file).stdout)["final"]["1M"]
        published = venue.api().get(f"/api/v1/curves/{day}/").json()["tenors"]["1M"]
        assert recomputed["points"] == published["points"] == "19.10"
    early = Publication.objects.get(day=TOMORROW, stage="preliminary").day.steps
    assert early.get(name="preliminary_curve").due_at == moment(TOMORROW, time(11, 12))

    def lot_on(day):
        listed = compliance.get(f"/api/v1/parameters/?date={day}").json()["results"]
        return next(parameter for parameter in listed if parameter["name"] == "lot")

    assert (lot_on(TODAY)["value"], lot_on(TODAY)["coming"][0]["value"]) == ("250000", "100000")
    assert lot_on(TOMORROW)["set_by"]["circular_id"] == circular.pk


def call(venue, amount=MILLION, seconds=60):
    ticket = Convening(str(clock.now()), "spot", "buy", Decimal(3700), amount, seconds)
    (outcome,) = submit_orders(tickets=[ticket], actor=venue.user("ceib.trader"))
    if isinstance(outcome, Refusal):
        raise outcome


def regional(venue):
    to = PartnerUser.objects.first() or venue.partner("http://127.0.0.1/")
    return ask_quote(to=to, amount=MILLION, actor=venue.user("ceib.trader"))


def relay_late(venue):
    venue.at("12:25:30")
    via = Relay(venue.member("CEIB"), "voice", time(12, 20), evidence="Call 7")
    quote = Entry("1M", "bid", Decimal(19), 5 * MILLION)
    submit_quotes(source=[quote], via=via, actor=venue.user("operator"))


def forward(venue):
    return venue.forward("CEIB", "ROBL", "19.00")


def quote(venue, tenor="1M"):
    venue.at("12:16")
    return venue.quote("CEIB", (tenor, "bid", "19.00"))


def change_own_roles(venue):
    admin = venue.user("admin")
    change_user(user=admin, roles=set(admin.roles) ^ {"operator"}, actor=admin, reason="Cover")


REFUSE = {
    "spot_hours": ("11:00-13:00", lambda v: v.submit("CEIB", "buy")),
    "next_day_hours": ("11:00-13:00", lambda v: v.submit("CEIB", "buy", book="next_day_1")),
    "registration_hours": ("11:00-17:00", forward),
    "lot": ("300000", lambda v: v.submit("CEIB", "buy")),
    "tick": ("0.50", lambda v: v.submit("CEIB", "buy", "3700.25")),
    "price_band": ("0.10", lambda v: v.submit("CEIB", "buy", "3690.00")),
    "call_amount": ("2000000-9000000", call),
    "call_seconds": ("100-200", call),
    "regional_amount": ("2000000-9000000", regional),
    "curve_window": ("12:20-12:25", quote),
    "curve_entry_grace": ("10", relay_late),
    "curve_min_quote": ("6000000", quote),
    "curve_min_quote_18m": ("6000000", lambda v: quote(v, "18M")),
    "max_peaks": ("3", lambda v: v.submit("CEIB", "buy", peak=MILLION // 4)),
    "staff_credentials": ("accepted", change_own_roles),
    "limit_notice_days": ("9", lambda v: v.draft(changes_limits=True)),
}


@pytest.mark.parametrize("name", REFUSE)
def test_a_refusal_names_the_parameter_that_caused_it(venue, name):
    value, act = REFUSE[name]
    venue.at("10:00")
    act(venue)
    day = venue.enact(values={name: value}).effective_on
    venue.at("10:00", day)
    with pytest.raises(Refusal) as caught:
        act(venue)
    assert caught.value.parameter == name


def beyond_the_limit(venue):
    venue.order("GUAD", "buy", amount=30 * MILLION)
    return venue.order("CEIB", "sell", amount=30 * MILLION).filled


def warned(venue):
    venue.forward("CEIB", "ROBL", "19.00", 11 * MILLION)
    return Notice.objects.filter(topic__startswith=f"limit {clock.today()}").exists()


def registered_late(venue):
    code = venue.register("CEIB", counterparty="ROBL", executed_at=f"{clock.today()}T09:50")
    return Trade.objects.get(code=code).late


def annulled_after_a_while(venue):
    trade = forward(venue)
    venue.at("10:10")
    return venue.ask("annul", trade.code, "CEIB").json().get("parameter")


def in_the_trm(venue):
    trade = Trade.objects.get(code=venue.register("CEIB", counterparty="ROBL"))
    return len(trm(trade.day, [trade]))


def an_outlier(venue):
    venue.forward("CEIB", "ROBL", "100.00")
    venue.at("13:00")
    venue.catch_up()
    day = venue.at("10:00", clock.today() + timedelta(days=1))
    return bool(review([Entry("1M", "bid", Decimal(108), 5 * MILLION)], day)[0].warning)


def published_by(venue):
    venue.at("13:10")
    venue.catch_up()
    return venue.api().get(f"/api/v1/curves/{clock.today()}/").json()["stage"]


def waits(venue):
    return round((regional(venue).lapses_at - clock.now()).total_seconds(), -1)


def questioned(venue):
    deal = {"product": "spot", "side": "buy", "amount": 2 * MILLION, "price": "3705.00"}
    answer = venue.api("ceib.trader").post("/api/v1/trades/", deal | {"counterparty": "ROBL"})
    return len(answer.json()["warnings"])


def questioned_for_its_size(venue):
    order = {"book": "spot", "side": "buy", "price": "3700.00", "amount": 2 * MILLION}
    venue.start_engine()
    answer = venue.api("ceib.trader").post(
        "/api/v1/orders/", order | {"client_id": str(clock.now())}
    )
    venue.stop_engine()
    return len(answer.json()["warnings"])


def alarmed(venue):
    for price in ("3700.00", "3710.00"):
        venue.order("ROBL", "sell", price)
        venue.order("CEIB", "buy", price)
    before = len(venue.notices("operator"))
    alarm.sound_if_moved(clock.now())
    return len(venue.notices("operator")) > before


def month_from_the_end_of_february(venue):
    return str(tenor_date("1M", date(2026, 2, 27), tenor_calendar(current_day(clock.now()))))


def crossed_as(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1M", "ask", "19.00"))
    venue.run_until("12:28")
    return Trade.objects.get(day=clock.today()).product


def challenged_after_two_hours(venue):
    venue.run_until("13:00")
    venue.at("15:30")
    url = f"/api/v1/curves/{clock.today()}/challenges/"
    return venue.api("guad.trader").post(url, {"tenor": "1M", "grounds": "No price"})


def hours_to_answer(venue):
    due = datetime.fromisoformat(challenged_after_two_hours(venue).json()["answer_by"])
    return round((due - clock.now()) / timedelta(hours=1))


def uses_the_forward_limit(venue):
    forward(venue)
    return credit_at("forward", clock.now()).used("CEIB", "ROBL") // MILLION


def method(rule):
    """What the method does with each rule is in the curve's own tests."""
    return lambda venue: getattr(curve_rules(current_day(clock.now())), rule)


# A new value, something to observe, and what is seen before and after.
ALTER = {
    "short_credit": ("partial", beyond_the_limit, 0, 20 * MILLION),
    "max_open_orders": (
        "1",
        lambda v: [v.order("CEIB", "buy") for _ in "ab"][1].status,
        "open",
        "refused",
    ),
    "limit_warning": ("50", warned, False, True),
    "registration_minutes": ("5", registered_late, False, True),
    "annulment_minutes": ("5", annulled_after_a_while, None, "annulment_minutes"),
    "regional_seconds": ("90", waits, 60, 90),
    "trm_hours": ("11:00-13:00", in_the_trm, 1, 0),
    "curve_outlier": ("5", an_outlier, False, True),
    "curve_publication": ("13:30", published_by, "final", "preliminary"),
    "curve_min_trade": ("9", method("min_trade"), 250_000, 9),
    "curve_min_traded": ("9", method("min_traded"), 0, 9),
    "curve_participation": ("9", method("participation"), 80, 9),
    "curve_serves": ("9", method("serves"), 50, 9),
    "forward_limit_basis": ("outstanding", uses_the_forward_limit, 1, 2),
    "price_warning": ("0.10", questioned, 0, 1),
    "amount_warning": ("1000000", questioned_for_its_size, 0, 1),
    "registration_warning": ("1000000", questioned, 0, 1),
    "price_alarm": ("0.10", alarmed, False, True),
    "end_of_month": ("yes", month_from_the_end_of_february, "2026-03-27", "2026-03-31"),
    "curve_crossing": ("on_receipt", method("crossing"), "at_end", "on_receipt"),
    "curve_cross_product": ("ndf", crossed_as, "forward", "ndf"),
    "curve_challenge_hours": ("2", lambda v: challenged_after_two_hours(v).status_code, 201, 409),
    "curve_answer_hours": ("5", hours_to_answer, 48, 5),
}


@pytest.mark.parametrize("name", ALTER)
def test_a_parameter_alters_what_it_governs(venue, name):
    value, observe, before, after = ALTER[name]
    day = venue.enact(values={name: value}).effective_on
    venue.at("10:00")
    assert observe(venue) == before
    venue.at("10:00", day)
    assert observe(venue) == after


def test_every_parameter_is_tried_above():
    assert {*REFUSE, *ALTER} == set(PARAMETERS)


def test_a_refusal_links_to_its_parameter(venue):
    venue.at("10:00")
    order = {"client_id": "1", "book": "spot", "side": "buy", "price": "3700.00", "amount": 7}
    order["time_in_force"] = "day"
    answer = venue.api("ceib.trader").post("/api/v1/orders/", order).json()
    assert (answer["parameter"], answer["link"]) == ("lot", "/parameters/#lot")
    browser = venue.browser("ceib.trader")
    assert 'href="/parameters/#lot"' in browser.post("/trading/spot/order/", order).text
    assert 'id="lot"' in browser.get("/parameters/").text


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"lot": "0"}, "out_of_range"),
        ({"colour": "red"}, "unknown_parameter"),
        ({"short_credit": "maybe"}, "bad_value"),
        ({"spot_hours": "13:00-08:00"}, "bad_hours"),
        ({"lot": "1", "curve_window": "12:50-12:59"}, "window_after_publication"),
        ({"registration_hours": "07:30-12:00"}, "window_outside_registration"),
        ({"lot": "1000000", "call_amount": "250000-500000"}, "no_lot_in_call"),
    ],
)
def test_bad_values_are_refused_whole_and_the_draft_is_kept(venue, values, code):
    draft = venue.draft(values={"tick": "0.05"})
    with refused(code):
        drafts.set_parameters(circular=draft, values=values, actor=venue.user("operator"))
    assert Circular.objects.get().parameters == {"tick": "0.05"}


def test_values_must_fit_those_already_published_for_later(venue):
    draft = venue.approve(venue.draft(values={"curve_window": "12:30-12:40"}))
    venue.enact(values={"curve_publication": "12:30"}, effective_on=date(2026, 4, 1))
    with refused("window_after_publication"):
        venue.publish(draft)


def test_a_bulletin_sets_only_the_parameters_of_calls_and_regional_spot(venue):
    venue.enact(
        values={"call_seconds": "10-60", "regional_seconds": "9"}, kind="information_bulletin"
    )
    with refused("needs_a_circular"):
        venue.draft(values={"lot": "1"}, kind="normative_bulletin")
