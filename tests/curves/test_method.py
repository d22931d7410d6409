import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curves.method.compute import compute
from curves.method.evidence import Evidence
from setfx.core.documents import validate
from tests.support import CASES, expected_for, setfx, trimmed

CODES = ["AAAA", "BBBB", "CCCC", "DDDD"]
MILLION = 10**6
FILES = sorted(case for case in CASES.glob("curve/*.json") if ".expected" not in case.name)


def run(**evidence):
    usual = {"date": "2026-03-10", "windows_last_month": 0, "quotes": []}
    usual["credit"] = {a: dict.fromkeys(CODES, 100 * MILLION) for a in CODES}
    return compute(validate(Evidence, usual | evidence)).model_dump(mode="json")


def quote(member, side, points, at="12:16:00", tenor="1M", amount=5 * MILLION):
    return {
        "member": member,
        "tenor": tenor,
        "side": side,
        "points": points,
        "amount": amount,
        "at": at,
    }


def trade(points, at, **more):
    return {"tenor": "1M", "points": points, "amount": MILLION, "at": at, **more}


def points(outcome):
    return outcome["preliminary"]["1M"]["points"], outcome["final"]["1M"]["points"]


@pytest.mark.parametrize("case", FILES, ids=lambda case: case.stem)
def test_cases(case):
    expected = expected_for(case)
    assert trimmed(run(**json.loads(case.read_text())), expected) == expected


def test_the_command_prints_the_outcome_or_names_the_bad_field():
    assert trimmed(
        json.loads(setfx("curve", FILES[0]).stdout), expected_for(FILES[0])
    ) == expected_for(FILES[0])
    done = setfx("curve", "-", stdin=FILES[0].read_text().replace('"1M"', '"4M"', 1))
    assert done.returncode == 1
    assert done.stderr.startswith("Error: quotes.0.tenor: ")


def test_each_stage_uses_the_trades_that_stood_at_its_time():
    late = trade("20.00", "09:00:00", confirmed_at="12:25:00")
    annulled = trade("10.00", "12:20:00", annulled_at="12:30:00")
    outcome = run(trades=[late, annulled])
    assert points(outcome) == ("10.00", "20.00")
    assert outcome["reasons"]["preliminary"]["trades"] == ["confirmed_later", "used"]
    assert outcome["reasons"]["final"]["trades"] == ["used", "annulled"]


def test_an_annulled_cross_leaves_the_final_curve_to_the_remaining_quotes():
    quotes = [
        quote("AAAA", "bid", "19.30"),
        quote("BBBB", "ask", "19.20"),
        quote("CCCC", "bid", "18.00"),
        quote("DDDD", "ask", "20.00"),
    ]
    annulled = {"tenor": "1M", "buyer": "AAAA", "seller": "BBBB", "annulled_at": "12:31:00"}
    outcome = run(quotes=quotes, annulled_crosses=[annulled])
    assert points(outcome) == ("19.25", "19.00")
    assert outcome["reasons"]["final"]["quotes"] == ["crossed", "crossed", "used", "used"]


def test_an_unusable_quote_is_left_out_with_its_reason():
    quotes = [
        quote("AAAA", "bid", "19.00", at="12:25:00"),
        quote("AAAA", "ask", "19.00", amount=4 * MILLION),
        quote("BBBB", "bid", "19.00"),
    ]
    outcome = run(quotes=quotes, windows_last_month=20, participation={"AAAA": 16, "BBBB": 15})
    assert outcome["reasons"]["final"]["quotes"] == ["outside_window", "too_small", "ineligible"]


TENORS = st.sampled_from(["1W", "1M"])
POINTS = st.integers(-3, 3).map(lambda n: f"{n * 5 / 100:.2f}")
TIMES = st.sampled_from(["09:00:00", "12:15:00", "12:16:00", "12:16:00", "12:24:59", "12:40:00"])
QUOTES = st.lists(
    st.builds(
        quote,
        st.sampled_from(CODES),
        st.sampled_from(["bid", "ask"]),
        POINTS,
        TIMES,
        TENORS,
        st.sampled_from([5 * MILLION, 8 * MILLION, 12 * MILLION]),
    ),
    min_size=6,
    max_size=14,
    unique_by=lambda q: (q["member"], q["tenor"], q["side"]),
)
ROOM = st.sampled_from([0, 6 * MILLION, 11 * MILLION, 50 * MILLION])
CREDIT = st.fixed_dictionaries(
    dict.fromkeys(CODES, st.fixed_dictionaries(dict.fromkeys(CODES, ROOM)))
)
RULES = st.sampled_from([{"crossing": "at_end"}, {"crossing": "on_receipt"}])
TRADES = st.lists(st.builds(trade, POINTS, TIMES), max_size=2)


def published(**evidence):
    outcome = run(**evidence)
    return outcome["crosses"], outcome["preliminary"], outcome["final"]


@given(QUOTES, CREDIT, RULES)
def test_crosses_exceed_neither_a_limit_nor_a_quote(quotes, credit, rules):
    by_pair, by_quote = Counter(), Counter()
    for cross in run(quotes=quotes, credit=credit, rules=rules)["crosses"]:
        assert cross["buyer"] != cross["seller"]
        for own, other, side in (("buyer", "seller", "bid"), ("seller", "buyer", "ask")):
            by_pair[cross[own], cross[other]] += cross["amount"]
            by_quote[cross[own], cross["tenor"], side] += cross["amount"]
    assert all(used <= credit[a][b] for (a, b), used in by_pair.items())
    assert all(by_quote[q["member"], q["tenor"], q["side"]] <= q["amount"] for q in quotes)


@given(QUOTES, CREDIT, TRADES, RULES)
def test_an_ineligible_member_never_changes_the_result(quotes, credit, trades, rules):
    day = {"rules": rules, "credit": credit, "trades": trades, "windows_last_month": 10}
    day["participation"] = dict.fromkeys(CODES, 8) | {"AAAA": 7}
    others = [q for q in quotes if q["member"] != "AAAA"]
    assert published(quotes=quotes, **day) == published(quotes=others, **day)


@given(QUOTES, CREDIT, TRADES, RULES, st.randoms())
def test_the_order_of_the_input_does_not_matter(quotes, credit, trades, rules, dice):
    shuffled = dice.sample(quotes, len(quotes))
    assert published(quotes=quotes, credit=credit, trades=trades, rules=rules) == published(
        rules=rules, quotes=shuffled, credit=credit, trades=trades[::-1]
    )


@given(st.lists(st.tuples(st.sampled_from(CODES), QUOTES), max_size=5), CREDIT, st.integers(0, 5))
def test_a_cross_made_on_receipt_stays_whatever_is_sent_afterwards(sent, credit, cut):
    receipts = [
        {"member": member, "quotes": [q for q in quotes if q["member"] == member]}
        for member, quotes in sent
    ]

    def crosses(some):
        return run(receipts=some, credit=credit, rules={"crossing": "on_receipt"})["crosses"]

    early, whole, used = crosses(receipts[:cut]), crosses(receipts), Counter()
    assert whole[: len(early)] == early
    for cross in whole:
        used[frozenset([cross["buyer"], cross["seller"]])] += cross["amount"]
    assert all(total <= min(credit[a][b], credit[b][a]) for (a, b), total in used.items())
