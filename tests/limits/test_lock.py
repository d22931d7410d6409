"""No worker, engine or beat runs in these tests: the database holds the lock alone."""

from datetime import date, time

import pytest
from django.db import IntegrityError, connection, transaction

from limits.models import Limit
from limits.selectors import granted
from setfx.core import clock
from setfx.core.periods import moment
from setfx.demo.travel import set_clock
from tests.support import refusal_in
from tests.venue import MILLION, TODAY

INSERT = """
    INSERT INTO limits_limit
        (pool, grantor_id, counterparty_id, amount, effective_at, dropped, version)
    SELECT 'spot', a.id, b.id, {amount}, {start}, '', 1
    FROM members_member a, members_member b WHERE a.code = 'CEIB' AND b.code = 'ROBL'
"""
INSERT_NOW = INSERT.format(amount=1, start="venue_now()")


def run(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


@pytest.fixture
def market(venue):
    """Market hours; and afterwards, proof that nothing changed."""
    venue.at("10:00")
    before = list(Limit.objects.values())
    yield venue
    assert list(Limit.objects.values()) == before


def test_by_api(market):
    answer = market.api("ceib.risk").put("/api/v1/limits/spot/ROBL/", {"amount": 1})
    assert (answer.status_code, answer.json()["code"]) == (409, "limits_locked")
    assert "13:00" in answer.json()["detail"]
    clearing = market.api("operator").put("/api/v1/limits/clearing/ROBL/", {"amount": 1})
    assert refusal_in(clearing) == (409, "limits_locked")


def test_by_admin_or_portal(market):
    form = {"grantor": "CEIB", "counterparty": "ROBL", "pool": "spot", "amount": "1", "reason": "x"}
    operator = market.browser("operator")
    assert refusal_in(operator.post("/admin/limits/limit/add/", form)) == (409, "limits_locked")
    assert refusal_in(operator.post("/admin/limits/limit/clearing/", form)) == (
        409,
        "limits_locked",
    )
    assert refusal_in(market.browser("ceib.risk").post("/limits/set/", form)) == (
        409,
        "limits_locked",
    )
    row = Limit.objects.first().pk
    assert refusal_in(operator.post(f"/admin/limits/limit/{row}/change/", form)) == (
        403,
        "wrong_method",
    )
    deletion = {"action": "delete_selected", "_selected_action": row, "post": "yes"}
    assert refusal_in(operator.post("/admin/limits/limit/", deletion)) == (403, "wrong_method")


@pytest.mark.parametrize("change", [{"amount": 1}, {"amount": 0}, {"dropped": "withdrawn"}])
def test_by_orm_update(market, change):
    with pytest.raises(IntegrityError, match="never edited"):
        Limit.objects.update(**change)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE limits_limit SET amount = amount * 2",
        "DELETE FROM limits_limit",
        "TRUNCATE limits_limit CASCADE",
        INSERT_NOW,
        INSERT.format(amount=0, start="venue_now()"),
        INSERT.format(amount=1, start="venue_now() - interval '4 hours'"),
        INSERT.format(amount=1, start="venue_now() + interval '1 minute'"),
    ],
)
def test_by_raw_sql(market, statement):
    with pytest.raises(IntegrityError):
        run(statement)


def test_the_same_sql_works_outside_market_hours(venue):
    run(INSERT_NOW)
    assert granted("spot", clock.now())["CEIB"]["ROBL"] == 1


def test_it_errs_toward_locked_on_a_day_that_nothing_has_planned(venue):
    set_clock(moment(date(2026, 3, 11), time(20)))
    with pytest.raises(IntegrityError, match="market hours"):
        run(INSERT_NOW)


def test_a_transaction_begun_before_the_opening_cannot_commit_after_it(venue):
    def straddle():
        with transaction.atomic():
            run(INSERT_NOW)
            set_clock(moment(TODAY, time(9)))

    with pytest.raises(IntegrityError, match="market hours"):
        straddle()
    assert granted("spot", clock.now())["CEIB"]["ROBL"] == 20 * MILLION


def test_a_waiting_change_cannot_be_brought_forward(venue):
    venue.at("10:00")
    waiting = venue.limit("CEIB", "ROBL", 1, at_close=True)
    with pytest.raises(IntegrityError, match="never edited"):
        Limit.objects.filter(pk=waiting.pk).update(effective_at=clock.now())
