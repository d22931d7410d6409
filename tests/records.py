import re
from datetime import date, time

import pytest
from django.urls import reverse

from curves.mailbox import addresses, usual
from curves.mailbox.models import Letter
from curves.method.amending import Edit, Edits
from curves.models import Overdue, Publication, Submission
from curves.services.challenges import challenge_tenor
from curves.services.corrections import propose
from curves.services.submissions import Relay, Upload, prepare_draft, submit_quotes
from curves.services.subscribers import save_subscriber
from limits.models import Limit
from matching.lifecycle.mending import annul_trade
from matching.models import Command, Order, Trade
from matching.regional.services import ask_quote
from matching.services.clients import Identity, save_client
from matching.services.guards import set_caps
from reports.flat_file.services import choose_flags
from reports.rehearsals.services import ask_rehearsal, rehearse
from reports.surveillance.services import escalate_alert
from setfx.access.links import tokens
from setfx.access.reviews import open_review
from setfx.audit.models import Event
from setfx.circulars.regulation import Change
from setfx.circulars.services import drafts, publishing, replies
from setfx.core import clock
from setfx.core.words import Message
from setfx.imports.models import Import
from setfx.members.services.users import issue_key
from setfx.notices.models import Announcement
from setfx.notices.services import post
from setfx.schedule import services as schedule
from setfx.schedule.days import current_day
from setfx.schedule.leftovers import Part, set_aside
from setfx.web.records import REGISTRY
from tests.curves.mail import hand_in, register, written
from tests.moving_in.files import name_the_venue
from tests.states import kept_fixture
from tests.support import CASES
from tests.venue import TODAY


@kept_fixture
def recorded(venue):
    """A day with one of everything. Gives the values that fill each route in."""
    operator = venue.user("operator")
    venue.enact([Change("1", "add", "Title", "Text", "Why")])
    circular = venue.draft(values={"lot": "1"})
    circular = drafts.attach_file(circular=circular, name="a.txt", content=b"a", actor=operator)
    publishing.open_for_comments(circular=circular, until=TODAY, actor=operator)
    comment = replies.comment_on(circular=circular, text="Why?", actor=venue.user("ceib.risk"))
    schedule.override_calendar(
        date=date(2027, 1, 4), spot=False, next_day=False, actor=operator, reason="x"
    )
    venue.at("10:00", date(2026, 3, 9))
    mended = venue.forward("ROBL", "GUAD", "19.00")
    venue.run_until("17:15", date(2026, 3, 9))
    venue.intervene(kind="annul_trades", trades=[mended.code])
    venue.at("12:16")
    schedule.halt_market(market="next_day", actor=operator, reason="Outage")
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    trader = venue.user("ceib.trader")
    annul_trade(trade=(matched := Trade.objects.get(origin="screen")), actor=trader, reason="Typo")
    save_client(identity=Identity("Flores", other_id="1"), actor=trader)
    choose_flags(flags="digits", actor=venue.user("ceib.backoffice"))
    asked = ask_quote(to=venue.partner("http://127.0.0.1/"), amount=250_000, actor=trader)
    venue.cut("ROBL", "GUAD")
    venue.quote("GUAD", ("1M", "bid", "19.00"))
    file = Upload("quotes.csv", (CASES / "quotes/accepted/template.csv").read_bytes())
    draft = prepare_draft(source=file, via="portal", actor=trader)
    relay = Relay(venue.member("CEIB"), "email", time(12, 15), proof=file)
    submit_quotes(source=file, via=relay, actor=operator)
    address = register(venue, "CEIB")
    member_admin, email = venue.user("ceib.member_admin"), "otra@ceib.example"
    unconfirmed = addresses.add_address(trader=trader, email=email, actor=member_admin)
    registered = venue.register("CEIB", counterparty="ROBL")
    letter = hand_in(venue, written("1M 18.90/19.20 x 10MM\nTel. 555", subject="Prueba"))
    (line,) = usual.make_usual(letter=Letter.objects.get(), actor=trader)
    subscriber = save_subscriber(name="Vendor", email="vendor@example.com", actor=operator)
    post([subscriber.email], "Subject", "Text")
    venue.at("12:30")
    venue.catch_up()
    alert = escalate_alert(alert=venue.alert(), actor=venue.user("compliance"), reason="Odd")
    edits = Edits(changes=[Edit(part="quotes", index=0, excluded=True)])
    propose(base=Publication.objects.get(day=TODAY), edits=edits, actor=operator, reason="Typo")
    key, _token = issue_key(user=venue.user("ceib.risk"), name="Spare", actor=operator)
    what = Message("The flat file of GUAD")
    set_aside(Part(current_day(clock.now()), "surveil", "spare", what, what), what)
    venue.propose(kind="annul_trades", trades=[matched.code])
    challenge = challenge_tenor(on=TODAY, tenor="1M", grounds="Muy bajo", actor=trader)
    yesterday = date(2026, 3, 9)
    rehearsal = ask_rehearsal(circular=circular, since=yesterday, until=yesterday, actor=operator)
    rehearse(rehearsal)
    set_caps(max_amount=10**9, actor=venue.user("ceib.risk"))
    name_the_venue(venue)
    venue.load("trm", f"Fecha,TRM\n{TODAY},3700.10")
    sent = Submission.objects.get(member__code="CEIB")
    kept = ("day", "member", "channel", "actor", "received_at")
    Overdue.objects.create(quotes=[], entered_at=clock.now(), **{n: getattr(sent, n) for n in kept})
    reverse("home")  # which loads every page
    ids = {model._meta.model_name: model.objects.first().pk for model in REGISTRY}
    ids |= {
        "user": venue.user("ceib.risk").pk,
        "apikey": key.pk,
        "order": Order.objects.get(member__code="CEIB").pk,
        "limit": Limit.objects.filter(grantor__code="CEIB").first().pk,
        "submission": Submission.objects.get(member__code="CEIB").pk,
        "publication": Publication.objects.get(day=TODAY).pk,
    }
    ids |= {"key": ids["apikey"], "step": ids["steprun"], "waiting": ids["limit"]}
    ids |= {"announcement": Announcement.objects.get().pk, "curve-offer": ids["correctionoffer"]}
    ids |= dict.fromkeys(["challenge", "curve-challenge"], challenge.pk)
    ids |= {"letter": letter["id"], "quote-addresse": address.pk, "rehearsal": rehearsal.pk}
    ids["outcome"] = Command.objects.filter(actor=trader).first().pk
    ids["usual-line"] = line.pk
    ids["import"] = Import.objects.get().pk
    ids |= {"request": asked.uuid, "credential": key.credential.pk}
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
    words |= {"kind": "csv", "counterparty": "ROBL", "username": "ceib.risk", "prefix": key.prefix}
    words |= {"name": "regulator", "number": "1", "comment": comment.pk}
    words |= {"sha256": circular.files["a.txt"]}
    words |= {"threshold": "annulments", "section": "trades"}
    ids["access-review"] = open_review(actor=venue.user("compliance")).pk
    ids |= {"circular": circular.pk, "alert": alert.pk, "case": alert.case_id}
    ids["audit"] = Event.objects.filter(kind="limit.cut").get().pk
    risk = venue.user("robl.risk")  # who never logs in, which would void the link
    confirming = "quote-addresses/confirm/"
    to_read = {
        "password/choose/": f"/password/choose/?token={risk.pk}.{tokens.make_token(risk)}",
        "api/v1/search/": "/api/v1/search/?q=ceib",
        confirming: f"/{confirming}?token={addresses.token_for(unconfirmed)}",
        "trades/<str:code>/correct/": f"/trades/{registered}/correct/",
        **{f"api/v1/{name}/": f"/api/v1/{name}/?member=CEIB" for name in ("limits", "payments")},
    }
    return ids, words | {"trade": matched.code}, to_read


@pytest.fixture
def records(venue, recorded):
    """That day, with its engine running. Gives the function that makes an address of a route."""
    ids, words, to_read = recorded
    venue.start_engine()

    def fill(route, *, for_reading=False):
        if for_reading and route in to_read:
            return to_read[route]

        def value(parameter):
            before = route[: parameter.start()].strip("/").rpartition("/")[2].removesuffix("s")
            before = "letter" if "curve-submissions/mail/" in route else before
            if parameter[1] == "kind" and before in {"drop", "request"}:
                return "split"
            if before == "import" and parameter[1] != "pk":
                return "trm"
            if parameter[1] == "key":
                return {"file": words["sha256"], "remove": "9"}[before]
            if parameter[1] == "code":
                return {"member": "ROBL", "trade": words["trade"]}[before]
            return str(words[parameter[1]] if parameter[1] in words else ids[before])

        return "/" + re.sub(r"<\w+:(\w+)>", value, route)

    return fill
