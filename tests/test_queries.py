"""No page or list may cost more queries because it has more rows."""

import re
from datetime import date
from functools import cache

import psycopg

from curves.services.subscribers import save_subscriber
from matching.regional.services import ask_quote
from matching.services.clients import Identity, save_client
from setfx.audit.models import Event, tracked_models
from setfx.circulars.regulation import Change
from setfx.notices.announcements import announce
from setfx.schedule import follow_ups
from tests.routes import ACCESS, readers, status_for
from tests.venue import MILLION, TODAY

IN_THE_FRAME = {"", "admin/", "trades/", "limits/", "parameters/"}
OFFERS_AN_EXPORT = re.compile(rb'export=csv|name="export" value="csv"')
# Now and then, whatever the page, a session is saved and the real time is read.
BY_CHANCE = re.compile("django_session|epoch FROM clock_timestamp|^SELECT 1$")


def grow(venue, turn):
    """More of everything that a list shows."""
    operator, trader = venue.user("operator"), venue.user("ceib.trader")
    for n in (f"{turn}{letter}" for letter in "AB"):
        code = venue.admit(f"XX{n}").code
        venue.order("CEIB", "buy", amount=MILLION // 4)
        venue.order("ROBL", "sell", amount=MILLION // 4)
        venue.order("CEIB", "buy", "3690.00")
        venue.limit("CEIB", code, MILLION, at_close=True)
        venue.cut(code, "CEIB")
        venue.forward("ROBL", "CEIB", "19.00", confirm=False)
        venue.ask("annul", venue.register("CEIB", counterparty="ROBL"), "ROBL")
        venue.ask(
            "split",
            venue.forward("CEIB", "ROBL", "19.00"),
            "CEIB",
            "ROBL",
            amounts=[1, MILLION - 1],
        )
        venue.ask("correct", venue.register("CEIB", counterparty="ROBL"), "CEIB", "ROBL", amount=5)
        venue.intervene(kind="annul_trades", trades=[venue.register("CEIB", counterparty="ROBL")])
        announce(text=n, actor=operator)
        # The member that is searched for has an alert each time, since showing one is audited.
        venue.register("CEIB", price="3990.00", client={"name": "Flores", "other_id": "1"})
        venue.alert()
        venue.enact([Change(str(int(n, 36)), "add", "Title", "Text", "Why")])
        save_client(identity=Identity(n, other_id=n), actor=trader)
        save_subscriber(name=n, email=f"{n}@example.com", actor=operator)
        ask_quote(to=venue.partner("http://127.0.0.1/", n), amount=MILLION, actor=trader)


def test_query_counts_do_not_grow_with_rows(venue, records, monkeypatch, bare_refusals):
    executed, execute = [], psycopg.Cursor.execute
    monkeypatch.setattr(
        psycopg.Cursor, "execute", lambda *a, **k: executed.append(a[1]) or execute(*a, **k)
    )
    routes = [route for route in ACCESS if readers(route) and "schema" not in route]
    client_of = cache(lambda name, is_api: (venue.api if is_api else venue.browser)(name))

    def counts(last_curve):
        found = {}
        for route in routes:
            for username in {readers(route)[0], *({"compliance"} & set(readers(route)))}:
                client = client_of(username, is_api := route.startswith("api/"))
                # The frame is the same on every page, so a few of them show what it costs.
                headers = {} if route in IN_THE_FRAME else {"Bare": "yes"}
                for address in (addresses := [records(route, for_reading=True)]):
                    executed.clear()
                    # An older curve can no longer be challenged.
                    url = address.replace(f"{TODAY}/challenge/", f"{last_curve}/challenge/")
                    content = (answer := client.get(url, headers=headers)).getvalue()
                    found[username, address] = sum(not BY_CHANCE.search(str(q)) for q in executed)
                    assert answer.status_code == status_for(route, username), (username, address)
                    if not (is_api or "?" in address) and OFFERS_AN_EXPORT.search(content):
                        addresses.append(f"{address}?export=csv")
        assert sum("export" in address for _username, address in found) > 60
        return found

    def another_day(number, turn):
        venue.at("12:16", date(2026, 3, number))
        for code in ("CEIB", "ROBL", "GUAD"):
            venue.quote(code, ("1M", "bid", "19.00"))
        grow(venue, turn)
        venue.at("12:30")
        venue.catch_up()

    venue.stop_engine()
    another_day(11, "A")
    before = counts(last_curve=TODAY)
    another_day(12, "B")
    grow(venue, "C")
    follow_ups.settle_all()  # or the first reader of a report would do it
    after = counts(last_curve=date(2026, 3, 11))
    grown = {key: (before[key], now) for key, now in after.items() if now > before[key]}
    # The trail asks twice for each kind of record on its page; an export, for each 500 events.
    chunks = {"/admin/audit/": 1, "/api/v1/audit/history/": 1}
    chunks["/admin/audit/?export=csv"] = Event.objects.count() // 500 + 1
    for page, count in chunks.items():
        assert grown.pop(("compliance", page), (0, 0))[1] <= 10 + 2 * len(tracked_models()) * count
    assert not grown, grown
