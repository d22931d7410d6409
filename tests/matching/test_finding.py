from datetime import date

import pytest

from tests.venue import TODAY


@pytest.fixture
def trades(venue):
    venue.at("10:00")
    client = {"name": "Café de Altura S.A.", "nit": "999.000.001-2"}
    codes = [venue.register("CEIB", client=client), venue.register("CEIB", counterparty="ROBL")]
    venue.ask("annul", codes[0], "CEIB")
    venue.at("10:00", date(2026, 4, 6))
    return [*codes, venue.register("GUAD", counterparty="CEIB")]


def test_what_a_search_of_the_blotter_finds(venue, trades):
    browser = venue.browser("ceib.backoffice")

    def found(**query):
        rows = browser.get("/trades/", query).context["table"].rows
        return [trades.index(trade.code) for trade in rows]

    for words in ("CAFE alt", "s.a.", "999.000.001-2", "999000", trades[0].lower(), trades[0][1:]):
        assert found(q=words) == [0], words
    assert found(q="robl") == found(q=f"{TODAY} ROBL") == [1]
    assert found(q="2026-03") == found(until=TODAY) == [1, 0]
    assert (found(state="annulled"), found(state="standing"), found(state="lapsed")) == (
        [0],
        [2, 1],
        [],
    )
    assert found(q="2026-13") == found(q="'&:*") == found(q="9" * 30) == []
