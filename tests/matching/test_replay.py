import json

import pytest

from matching.engine.replay import replay
from tests.support import CASES, expected_for, refused, setfx, trimmed

LIMITS = {"A": {"B": 10**9, "C": 10**9}, "B": {"A": 10**9}, "C": {"A": 10**9}}
OPEN = {"type": "open", "members": ["A", "B", "C"], "bilateral": LIMITS, "rules": {"lot": 1}}


def order(id, member, side, amount, price="10.00", **more):
    terms = {"book": "spot", "side": side, "price": price, "amount": amount}
    return {"type": "order", "id": id, "member": member, **terms, **more}


def run(*lines, **opening):
    return replay("\n".join(json.dumps(line) for line in [OPEN | opening, *lines]))


@pytest.mark.parametrize("case", sorted(CASES.glob("replay/*.jsonl")), ids=lambda case: case.stem)
def test_cases(case):
    expected = expected_for(case)
    assert trimmed(replay(case.read_text()), expected) == expected


def test_the_command_needs_no_database_and_names_a_bad_line(tmp_path):
    case = CASES / "replay/clearing-first-then-bilateral.jsonl"
    done = setfx("replay", case, SETFX_HOME=tmp_path / "none")
    assert trimmed(json.loads(done.stdout), expected_for(case)) == expected_for(case)
    assert not (tmp_path / "none").exists()

    done = setfx("replay", "-", stdin=json.dumps(OPEN) + '\n\n{"type":"cancel","member":"A"}')
    assert (done.returncode, done.stderr) == (1, "Error: Line 3: missing field 'order'\n")


@pytest.mark.parametrize(
    "text", ["", "{", "[]", '{"type":"order"}', json.dumps(OPEN) + '\n{"type":"x"}']
)
def test_what_is_no_journal_is_an_error(text):
    with refused("bad_journal"):
        replay(text)


@pytest.mark.parametrize(
    "bad",
    [
        {"member": "Z"},
        {"member": ["A"]},
        {"book": "gold"},
        {"side": None},
        {"price": "NaN"},
        {"price": "10.001"},
        {"price": "0"},
        {"amount": 0},
        {"amount": True},
        {"amount": 1.5},
        {"peak": 2},
        {"all_or_none": "yes"},
        {"time_in_force": "gtc"},
        {"at": "noon"},
    ],
    ids=str,
)
def test_a_bad_value_is_a_refusal_that_changes_nothing(bad):
    outcome = run(order("1", "A", "buy", 1) | bad, order("1", "A", "buy", 1))
    assert [refusal["line"] for refusal in outcome["refused"]] == [2]
    assert len(outcome["books"]["spot"]["buy"]) == 1


def test_a_remainder_that_would_cross_its_own_member_is_cancelled_and_the_fills_stand():
    outcome = run(order("1", "A", "sell", 1), order("2", "B", "sell", 1), order("3", "A", "buy", 5))
    assert [(t["maker"], t["amount"]) for t in outcome["trades"]] == [("2", 1)]
    assert outcome["books"]["spot"]["buy"] == []


def test_an_all_or_none_that_fails_uses_no_limit():
    outcome = run(
        order("1", "B", "sell", 3),
        order("2", "A", "buy", 4, all_or_none=True, time_in_force="ioc"),
        order("3", "A", "buy", 3),
        bilateral={"A": {"B": 3}, "B": {"A": 3}},
    )
    assert [(t["taker"], t["amount"]) for t in outcome["trades"]] == [("3", 3)]


def test_at_the_most_open_orders_a_member_can_still_take():
    outcome = run(
        order("1", "A", "buy", 1, "9.00"),
        order("2", "B", "sell", 1),
        order("3", "A", "buy", 2),
        order("4", "A", "buy", 1),
        rules={"lot": 1, "max_open_orders": 1},
    )
    assert outcome["refused"] == [{"line": 4, "code": "too_many_orders"}]
    assert [trade["taker"] for trade in outcome["trades"]] == ["4"]
