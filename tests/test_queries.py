"""No page or list may cost more queries because it has more rows."""

import re
from datetime import date

import psycopg

from curves.services.subscribers import save_subscriber
from matching.regional.services import ask_quote
from matching.services.clients import Identity, save_client
from setfx.audit.models import Event, tracked_models
from setfx.circulars.regulation import Change
from setfx.notices.announcements import announce
from tests.routes import ACCESS, readers
from tests.venue import MILLION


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
        venue.alert()
        venue.enact([Change(str(int(n, 36)), "add", "Title", "Text", "Why")])
        save_client(identity=Identity(n, other_id=n), actor=trader)
        save_subscriber(name=n, email=f"{n}@example.com", actor=operator)
        ask_quote(to=venue.partner("http://127.0.0.1/", n), amount=MILLION, actor=trader)


def test_query_counts_do_not_grow_with_rows(venue, records, monkeypatch):
    executed, execute = [], psycopg.Cursor.execute
    monkeypatch.setattr(
        psycopg.Cursor, "execute", lambda *a, **k: executed.append(a[1]) or execute(*a, **k)
    )
    urls = {route: records(route) for route in ACCESS if readers(route) and "schema" not in route}

    def counts():
        found, clients = {}, {}
        for route, url in urls.items():
            for username in {readers(route)[0], *({"compliance"} & set(readers(route)))}:
                how = venue.api if route.startswith("api/") else venue.browser
                client = clients.get((how, username)) or clients.setdefault(
                    (how, username), how(username)
                )
                for address in [url, f"{url}?export=csv"][
                    : 1 if "<" in route or how == venue.api else 2
                ]:
                    executed.clear()
                    client.get(address).getvalue()
                    # Now and then, whatever the page, a session is saved and the real time is read.
                    found[username, address] = sum(
                        not re.search(
                            "django_session|epoch FROM clock_timestamp|^SELECT 1$", str(q)
                        )
                        for q in executed
                    )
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
    before = counts()
    another_day(12, "B")
    grow(venue, "C")
    grown = {key: (before[key], now) for key, now in counts().items() if now > before[key]}
    # The trail asks twice for each kind of record on its page; an export, for each 500 events.
    chunks = {"/admin/audit/": 1, "/api/v1/audit/history/": 1}
    chunks["/admin/audit/?export=csv"] = Event.objects.count() // 500 + 1
    for page, count in chunks.items():
        assert grown.pop(("compliance", page), (0, 0))[1] <= 10 + 2 * len(tracked_models()) * count
    assert not grown, grown
