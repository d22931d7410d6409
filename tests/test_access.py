"""Every route in the URL configuration, tried as every role. A route with no entry here fails."""

import re
from datetime import date, time

import pytest
from django.contrib import admin
from django.db import connection
from django.urls import URLResolver, get_resolver

from curves.method.amending import Edit, Edits
from curves.models import Publication, Submission
from curves.services.corrections import propose
from curves.services.submissions import Relay, Upload, prepare_draft, submit_quotes
from curves.services.subscribers import save_subscriber
from limits.models import Limit
from matching.models import Order, Trade
from matching.regional.services import ask_quote
from matching.services.after import annul_trade
from matching.services.clients import Identity, save_client
from reports.flat_file.services import choose_flags
from reports.surveillance.services import escalate_alert
from setfx.audit.models import Event
from setfx.circulars.regulation import Change
from setfx.circulars.services import drafts, publishing, replies
from setfx.members.models import ApiKey
from setfx.notices.services import post
from setfx.schedule import services as schedule
from tests.support import CASES
from tests.venue import TODAY

USERS = {
    "t": "ceib.trader",
    "r": "ceib.risk",
    "b": "ceib.backoffice",
    "m": "ceib.member_admin",
    "o": "operator",
    "c": "compliance",
    "a": "admin",
    "x": "guad.trader",  # another member's, where a route names a record
    "-": None,
}
ALL, PUBLIC, DESK, STAFF = "trbmocax", "trbmocax-", "trbx", "oc"
MEMBERS = "trbmx"

# Route → who may read it, and who may write to it.
PORTAL = {
    "": (ALL, ""),
    "clock/": (PUBLIC, ""),
    "healthz": (PUBLIC, ""),
    "metrics": ("oca", ""),
    "password/": (ALL, ALL),
    "parameters/": (ALL, ""),
    "regulation/": (ALL, ""),
    "regulation/compare/": (ALL, ""),
    "regulation/<str:number>/": (ALL, ""),
    "circulars/": (ALL, ""),
    "circulars/feed.atom": (ALL, ""),
    "circulars/preview/": ("", "o"),
    **{f"circulars/{page}/": ("o", "o") for page in ("new", "founding", "import")},
    "circulars/<int:pk>/": (ALL, ""),
    "circulars/<int:pk>/pdf/": (ALL, ""),
    "circulars/<int:pk>/file/<str:key>/": (ALL, ""),
    "circulars/<int:pk>/comment/": (MEMBERS, MEMBERS),
    "circulars/<int:pk>/acknowledge/": (MEMBERS, MEMBERS),
    **{
        f"circulars/<int:pk>/{page}/": ("o", "o")
        for page in (
            *("edit", "article", "articles", "parameters", "attach", "remove/<str:key>"),
            *("bulletin", "open", "approve", "return", "discard", "publish", "remind"),
            "answer/<int:comment>",
        )
    },
    "calendar/": (ALL, ""),
    "calendar/<int:year>/": (ALL, ""),
    "users/": ("m", ""),
    "users/add/": ("mo", "mo"),
    "users/<int:pk>/edit/": ("mo", "mo"),
    "users/<int:pk>/password/": ("mo", "mo"),
    "keys/": ("m", ""),
    "keys/add/": ("moa", "moa"),
    "keys/<int:pk>/revoke/": ("mo", "mo"),
    "limits/": (DESK, ""),
    "limits/set/": ("ro", "ro"),
    "limits/cut/": ("ro", "ro"),
    "limits/<int:pk>/withdraw/": ("ro", "ro"),
    "trading/": ("tx", ""),
    "trading/<slug:book>/": ("tx", ""),
    "orders/": (DESK, ""),
    "trading/<slug:book>/order/": ("tx", "tx"),
    "trading/<slug:book>/hit/<int:ref>/": ("tx", "tx"),
    "trading/<slug:book>/sweep/": ("tx", "tx"),
    "trading/<slug:book>/sweep/<int:ref>/": ("tx", "tx"),
    "trading/<slug:book>/preview/": ("tx", ""),
    "trading/<slug:book>/call/": ("tx", "tx"),
    "trading/<slug:book>/call/<int:call>/": ("tx", "tx"),
    "trading/<slug:book>/orders/<int:pk>/amend/": ("t", "t"),
    "trading/<slug:book>/orders/<int:pk>/cancel/": ("t", "t"),
    "trading/<slug:book>/cancel-all/": ("tx", "tx"),
    "limits/history/": (DESK, ""),
    "limits/file.<slug:kind>": (DESK, ""),
    "limits/import/": ("r", "r"),
    "limits/import/apply/": ("", "r"),
    "trades/": (DESK, ""),
    "trades/register/": ("tx", "tx"),
    "trades/import/": ("tx", "tx"),
    "trades/import/apply/": ("", "tx"),
    "trades/template.<slug:kind>": ("tx", ""),
    "trades/<str:code>/annul/": ("tb", "tb"),
    "trades/<str:code>/clear/": ("tb", "tb"),
    "trades/<str:code>/split/": ("tb", "tb"),
    "trades/<str:code>/drop/<slug:kind>/": ("tb", "tb"),
    "trades/<str:code>/confirmation.pdf": ("trb", ""),
    "inbox/": ("tbx", ""),
    "clients/": ("tbx", ""),
    "clients/add/": ("tbx", "tbx"),
    "clients/<int:pk>/edit/": ("tb", "tb"),
    "feed/": ("b", ""),
    "flat-files/": ("b", ""),
    "flat-files/<date:date>/": ("b", ""),
    "flat-files/format/": ("b", "b"),
    "reports/": (ALL, ""),
    "reports/<slug:name>/": (STAFF, ""),  # the regulator's listing
    "regional/": ("tx", "tx"),
    "trades/<str:code>/": ("trb", ""),
    "trades/<str:code>/confirm/": ("tb", "tb"),
    "trades/<str:code>/decline/": ("tb", "tb"),
    "notices/": (ALL, ""),
    "notices/<int:pk>/read/": (ALL, ALL),
    "participation/": ("trbmxoc", ""),
    "submissions/": (DESK, ""),
    "submissions/<int:pk>/": ("trb", ""),
    "quotes/drafts/<int:pk>/": ("t", "t"),
    "curve/history/": (PUBLIC, ""),
    "curve/<date:date>.<slug:kind>": (PUBLIC, ""),
    "curve/": (PUBLIC, ""),
    "curve/<date:date>/": (PUBLIC, ""),
    "quotes/": ("tx", "tx"),
    "quotes/withdraw/": ("tx", "tx"),
    "quotes/template.<slug:kind>": (PUBLIC, ""),
    "demo/enter/": ("", PUBLIC),
    "demo/clock/": ("", "o"),
}
ADMIN = {
    "": ("oca", ""),
    "audit/": ("c", ""),
    "audit/<int:pk>/": ("c", ""),
    "as-of/": ("c", ""),
    "verification/": (STAFF, STAFF),
    "replay/": (STAFF, ""),
    "replay/orders/<int:pk>/": (STAFF, ""),
    "alerts/": ("c", ""),
    "alerts/<int:pk>/": ("c", ""),
    **{f"alerts/<int:pk>/{p}/": ("c", "c") for p in ("assign", "note", "dismiss", "escalate")},
    "cases/": ("c", ""),
    "cases/<int:pk>/": ("c", ""),
    "cases/<int:pk>/pack/": ("c", ""),
    "cases/<int:pk>/note/": ("c", "c"),
    "cases/<int:pk>/close/": ("c", "c"),
    "thresholds/": (STAFF, ""),
    "thresholds/<slug:threshold>/": ("o", "o"),
    "books/": (STAFF, ""),
    "books/<slug:book>/": (STAFF, ""),
    "matrix/": (STAFF, ""),
    "matching/order/<int:pk>/cancel/": ("o", "o"),
    "board/": (STAFF, ""),
    "curves/correction/<int:pk>/approve/": ("o", "o"),
    "curves/correction/<int:pk>/reject/": ("o", "o"),
    "curves/publication/<int:pk>/correct/": ("o", "o"),
    "curves/publication/<int:pk>/explain/": (STAFF, ""),
    "curves/submission/add/": ("o", "o"),
    "curves/submission/withdraw/": ("o", "o"),
    "curves/submission/<int:pk>/proof/": (STAFF, ""),
    "curves/subscriber/add/": ("o", "o"),
    "curves/subscriber/<int:pk>/edit/": ("o", "o"),
    "curves/publication/<int:pk>/evidence/": (STAFF, ""),
    "curves/submission/<int:pk>/original/": (STAFF, ""),
    "limits/cut/add/": ("ro", "ro"),
    "limits/limit/add/": ("ro", "ro"),
    "limits/limit/clearing/": ("o", "o"),
    "limits/limit/<int:pk>/withdraw/": ("ro", "ro"),
    "matching/journalentry/download/": (STAFF, STAFF),
    "matching/referenceprice/add/": ("o", "o"),
    "members/apikey/add/": ("moa", "moa"),
    "members/apikey/<int:pk>/revoke/": ("mo", "mo"),
    "members/member/add/": ("o", "o"),
    "members/member/<int:pk>/edit/": ("o", "o"),
    "members/member/<int:pk>/suspend/": ("o", "o"),
    "members/member/<int:pk>/reinstate/": ("o", "o"),
    "members/user/add/": ("mo", "mo"),
    "members/user/add_staff/": ("a", "a"),
    "members/user/<int:pk>/edit/": ("mo", "mo"),
    "members/user/<int:pk>/password/": ("mo", "mo"),
    "regional/partner/add/": ("o", "o"),
    "regional/partner/<int:pk>/edit/": ("o", "o"),
    "regional/partner/<int:pk>/secret/": ("o", "o"),
    "regional/partneruser/add/": ("o", "o"),
    "regional/partneruser/<int:pk>/edit/": ("o", "o"),
    "reports/flatfile/<int:pk>/download/": (STAFF, ""),
    "schedule/calendaroverride/add/": ("o", "o"),
    "schedule/halt/halt/": ("o", "o"),
    "schedule/halt/resume/": ("o", "o"),
    "schedule/steprun/<int:pk>/retry/": ("o", "o"),
}
_NOT_ALL_STAFF = {"matching/client": "c"}
_NOT_ALL_STAFF |= {"members/user": "oca", "members/apikey": "oca"}
for _model in admin.site._registry:
    _path = _model._meta.label_lower.replace(".", "/")
    _lists = _NOT_ALL_STAFF.get(_path, STAFF)
    ADMIN[f"{_path}/"] = ADMIN[f"{_path}/export.<slug:kind>"] = (_lists, "")
    ADMIN[f"{_path}/<str:object_id>/change/"] = (_lists.replace("a", ""), "")
API = {
    "schema/": (PUBLIC, ""),
    "docs/": (PUBLIC, ""),
    "status/": (ALL, ""),
    "me/": (ALL, ""),
    "audit/": ("c", ""),
    "audit/history/": ("c", ""),
    "alerts/": ("c", ""),
    "alerts/<int:id>/dismiss/": ("", "c"),
    "alerts/<int:id>/escalate/": ("", "c"),
    "members/": (STAFF, "o"),
    "members/<str:code>/": (STAFF, "o"),
    "members/<str:code>/suspend/": ("", "o"),
    "members/<str:code>/reinstate/": ("", "o"),
    "users/": ("moca", "moa"),
    "users/<str:username>/": ("", "mo"),
    "api-keys/": ("moca", "moa"),
    "api-keys/<str:prefix>/": ("", "mo"),
    "parameters/": (ALL, ""),
    "regulation/": (ALL, ""),
    "circulars/": (ALL, ""),
    "circulars/<int:id>/": (ALL, ""),
    "circulars/<int:id>/pdf/": (ALL, ""),
    "circulars/<int:id>/file/<str:sha256>/": (ALL, ""),
    "circulars/<int:id>/acknowledge/": ("", MEMBERS),
    "circulars/<int:id>/comments/": (ALL, MEMBERS),
    "calendar/": (ALL, ""),
    "calendar/<date:date>/": ("", "o"),
    "markets/<str:market>/halt/": ("", "o"),
    "markets/<str:market>/resume/": ("", "o"),
    "steps/": (STAFF, ""),
    "steps/<int:id>/retry/": ("", "o"),
    "limits/": (DESK + STAFF, ""),
    "limits/cuts/": (DESK + STAFF, "r"),
    "limits/waiting/": (DESK + STAFF, ""),
    "limits/waiting/<int:id>/": ("", "ro"),
    "limits/<str:pool>/<str:counterparty>/": ("", "r"),
    "reference-price/": ("", "o"),
    "books/<str:book>/": (DESK + STAFF, ""),
    "journals/<date:date>/": (STAFF, ""),
    "orders/": (DESK + STAFF, "tx"),
    "orders/batch/": ("", "tx"),
    "orders/<int:id>/": ("trb" + STAFF, "to"),
    "orders/cancel-all/": ("", "tx"),
    "books/<str:book>/tape/": (DESK + STAFF, ""),
    "hits/": ("", "tx"),
    "sweeps/": ("", "tx"),
    "sweeps/preview/": ("", "tx"),
    "sweeps/accumulated/": ("", "tx"),
    "calls/": (DESK + STAFF, "tx"),
    "calls/<int:id>/join/": ("", "tx"),
    "trades/": (DESK + STAFF, "tx"),
    "trades/<str:code>/annul/": ("", "tb"),
    "trades/<str:code>/clear/": ("", "tb"),
    "trades/<str:code>/split/": ("", "tb"),
    "trades/<str:code>/requests/<str:kind>/": ("", "tb"),
    "inbox/": ("tbx", ""),
    "clients/": ("tbx", "tbx"),
    "feed/": ("b", ""),
    "flat-files/<date:date>/": ("b", ""),
    "flat-files/format/": ("b", "b"),
    "reports/<slug:name>.<slug:kind>": (STAFF, ""),
    "regional/users/": ("tx" + STAFF, ""),
    "regional/requests/": ("tx" + STAFF, "tx"),
    "regional/requests/<uuid:id>/": ("t" + STAFF, ""),
    "regional/answers/": ("", ""),  # only a partner's signature
    "trades/<str:code>/confirm/": ("", "tb"),
    "trades/<str:code>/decline/": ("", "tb"),
    "curve-submissions/check/": ("", "txo"),
    "curve-submissions/relayed/": ("", "o"),
    "curve-participation/": ("trbmxoc", ""),
    "curve-corrections/<int:id>/approve/": ("", "o"),
    "curve-corrections/<int:id>/reject/": ("", "o"),
    "curves/": (PUBLIC, ""),
    "curves/<date:date>/corrections/": (STAFF, "o"),
    "trades/<str:code>/": ("trb" + STAFF, ""),
    "curve-submissions/": (DESK + STAFF, "tx"),
    "curve-submissions/standing/": (DESK, "tx"),
    "curves/<date:date>/": (PUBLIC, ""),
    "curves/<date:date>/evidence/": (STAFF, ""),
}
ACCESS = {
    **PORTAL,
    **{f"admin/{route}": who for route, who in ADMIN.items()},
    **{f"api/v1/{route}": who for route, who in API.items()},
}
# Logging in and out, and the admin's own pages that only redirect or that nothing links to.
FRAMEWORK = re.compile(
    r"(admin/)?(login|logout|language)/|admin/(\^|\(|r/|jsi18n|search|autocomplete|password_change)"
)


def routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, prefix + str(entry.pattern))
        else:
            yield prefix + str(entry.pattern)


@pytest.fixture
def records(venue):
    """A day with one of everything, and the values that fill each route in."""
    operator = venue.user("operator")
    venue.enact([Change("1", "add", "Title", "Text", "Why")])
    circular = venue.draft(values={"lot": "1"})
    circular = drafts.attach_file(circular=circular, name="a.txt", content=b"a", actor=operator)
    publishing.open_for_comments(circular=circular, until=TODAY, actor=operator)
    comment = replies.comment_on(circular=circular, text="Why?", actor=venue.user("ceib.risk"))
    schedule.override_calendar(
        date=date(2027, 1, 4), spot=False, next_day=False, actor=operator, reason="x"
    )
    venue.at("17:15", date(2026, 3, 9))
    venue.catch_up()
    venue.at("12:16")
    schedule.halt_market(market="next_day", actor=operator, reason="Outage")
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    trader = venue.user("ceib.trader")
    annul_trade(trade=Trade.objects.get(), actor=trader, reason="Typo")
    save_client(identity=Identity("Flores", other_id="1"), actor=trader)
    choose_flags(flags="digits", actor=venue.user("ceib.backoffice"))
    asked = ask_quote(to=venue.partner("http://127.0.0.1/"), amount=250_000, actor=trader)
    venue.cut("ROBL", "GUAD")
    venue.quote("GUAD", ("1M", "bid", "19.00"))
    file = Upload("quotes.csv", (CASES / "quotes/accepted/template.csv").read_bytes())
    draft = prepare_draft(source=file, via="portal", actor=trader)
    relay = Relay(venue.member("CEIB"), "email", time(12, 15), proof=file)
    submit_quotes(source=file, via=relay, actor=operator)
    subscriber = save_subscriber(name="Vendor", email="vendor@example.com", actor=operator)
    post([subscriber.email], "Subject", "Text")
    venue.at("12:30")
    venue.catch_up()
    alert = escalate_alert(alert=venue.alert(), actor=venue.user("compliance"), reason="Odd")
    venue.start_engine()
    edits = Edits(changes=[Edit(part="quotes", index=0, excluded=True)])
    propose(base=Publication.objects.get(day=TODAY), edits=edits, actor=operator, reason="Typo")
    key = ApiKey.objects.create(
        user=venue.user("ceib.risk"), name="x", prefix="spare", created_at=Event.objects.first().at
    )
    ids = {model._meta.model_name: model.objects.first().pk for model in admin.site._registry}
    ids |= {
        "user": venue.user("ceib.risk").pk,
        "apikey": key.pk,
        "order": Order.objects.get(member__code="CEIB").pk,
        "limit": Limit.objects.filter(grantor__code="CEIB").first().pk,
        "submission": Submission.objects.get(member__code="CEIB").pk,
        "publication": Publication.objects.get(day=TODAY).pk,
    }
    ids |= {"key": ids["apikey"], "step": ids["steprun"], "waiting": ids["limit"]}
    ids |= {"request": asked.uuid}
    ids |= {"draft": draft.pk, "notice": 1, "call": 1, "curve-correction": ids["correction"]}
    words = {
        "ref": 1,
        "call": 1,
        "year": 2026,
        "book": "spot",
        "market": "spot",
        "pool": "spot",
        "date": TODAY,
    }
    words |= {"kind": "csv", "counterparty": "ROBL", "username": "ceib.risk", "prefix": "spare"}
    words |= {"name": "regulator", "number": "1", "comment": comment.pk}
    words |= {"sha256": circular.files["a.txt"]}
    words["threshold"] = "annulments"
    ids |= {"circular": circular.pk, "alert": alert.pk, "case": alert.case_id}
    ids["audit"] = Event.objects.filter(kind="limit.cut").get().pk

    def fill(route):
        def value(parameter):
            before = route[: parameter.start()].strip("/").rpartition("/")[2].removesuffix("s")
            if parameter[1] == "kind" and before in {"drop", "request"}:
                return "split"
            if parameter[1] == "key":
                return {"file": words["sha256"], "remove": "9"}[before]
            if parameter[1] == "code":
                return {"member": "ROBL", "trade": Trade.objects.earliest("id").code}[before]
            return str(words[parameter[1]] if parameter[1] in words else ids[before])

        return "/" + re.sub(r"<\w+:(\w+)>", value, route)

    return fill


def is_admitted(answer):
    assert answer.status_code != 500
    to_login = answer.status_code == 302 and answer.url.startswith("/login/")
    return not to_login and answer.status_code not in {401, 403, 404, 405}


def test_every_route_has_an_entry():
    assert {route for route in routes() if not FRAMEWORK.match(route)} == set(ACCESS)


def test_every_role_is_shown_a_refusal_in_the_frame(venue):
    for username in filter(None, USERS.values()):
        answer = venue.browser(username).post("/admin/members/member/")
        assert (answer.status_code, "Log out" in answer.text) == (403, True)


def test_each_route_admits_just_its_roles(venue, records, bare_refusals):
    found = {route: ["", ""] for route in ACCESS}
    for letter, username in USERS.items():
        browser, program = venue.browser(username), venue.api(username)
        for route in ACCESS:
            is_api, url = route.startswith("api/"), records(route)
            client = program if is_api else browser
            writes = ["post", "put", "patch", "delete"] if is_api else ["post"]
            answer = client.get(url)
            if answer.streaming:
                b"".join(answer.streaming_content)
            found[route][0] += letter * is_admitted(answer)
            found[route][1] += letter * any(
                is_admitted(getattr(client, how)(url)) for how in writes
            )
    wrong = {r: who for r, who in found.items() if list(map(set, who)) != list(map(set, ACCESS[r]))}
    assert wrong == {}


def contents():
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT array_agg(md5(t::text) ORDER BY t::text) FROM {table} AS t")
            yield table, cursor.fetchone()[0]


def test_compliance_changes_nothing_but_its_own_work_through_any_route(
    venue, records, bare_refusals
):
    venue.stop_engine()
    browser, program = venue.browser("compliance"), venue.api("compliance")
    before, urls = dict(contents()), [records(route) for route in ACCESS]
    # The admin's usual ways to write, which a view-only user can reach in a stock Django.
    for route in (route for route in ACCESS if route.endswith("<str:object_id>/change/")):
        record = records(route).removesuffix("change/")
        urls += [record + tail for tail in ("delete/", "history/", "history/1/")]
        urls.append(records(route.replace("<str:object_id>/change/", "add/")))
    fields = {"reason": "Because", "text": "Note", "name": "Changed", "amount": 1, "version": 1}
    fields |= {"action": "delete_selected", "_selected_action": 1, "post": "yes", "_save": 1}
    for url in urls:
        if url.startswith("/api/"):
            for how in ("post", "put", "patch", "delete"):
                getattr(program, how)(url, {"reason": "Because"})
        else:
            browser.post(url, fields)
    changed = {table for table, rows in contents() if rows != before[table]}
    own = {f"surveillance_{name}" for name in ("note", "case", "historicalcase")}
    assert changed - {"integrity_verification"} == own | {"audit_event"}
