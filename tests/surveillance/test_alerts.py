import hashlib
import io
import json
import zipfile
from datetime import date

from pypdf import PdfReader

from curves.models import Publication
from matching.models import Trade
from matching.services.changes import submit_cancellation
from reports.surveillance import services
from reports.surveillance.detectors.catalogue import DETECTORS, detect
from reports.surveillance.detectors.thresholds import Thresholds
from reports.surveillance.models import Alert
from setfx.audit.models import Event
from setfx.core import clock
from setfx.core.words import Message
from setfx.members.models import User
from tests.support import refusal_in, refused, setfx
from tests.surveillance.simulator import MAKERS, Day
from tests.venue import MILLION, TODAY


def surveil(venue):
    services.surveil(on=clock.today(), actor=User.objects.system())
    return venue.api("compliance").get("/api/v1/alerts/").json()["results"]


def page_of(venue, alert):
    return venue.browser("compliance").get(f"/admin/alerts/{alert['id']}/")


def trades_shown(venue, alert):
    return list(page_of(venue, alert).context["tables"][0].rows)


def test_each_detector_finds_its_episode_and_can_tell_of_it():
    day = Day(2, planted=True)
    findings = list(detect(day.record(), Thresholds()))
    assert set(day.episodes) <= {(name, m) for name, found in findings for m in found.members}
    for name, found in findings:
        assert found.members[0] in str(
            Message(DETECTORS[name].sentence, members=found.members, **found.figures)
        )
        assert found.chart


def test_market_makers_and_batches_are_left_alone():
    findings = list(detect(Day(2, planted=False).record(), Thresholds()))
    assert not [
        f
        for name, f in findings
        if name == "stuffing" or (name == "spoofing" and f.members[0] in MAKERS)
    ]


def test_layering_is_found_in_the_real_journal_once(venue):
    venue.at("10:00")
    layers = [venue.order("CEIB", "buy", f"369{n}.00", 2 * MILLION) for n in range(3)]
    venue.order("ROBL", "buy")
    venue.order("CEIB", "sell")
    assert surveil(venue) == []
    for layer in layers:
        submit_cancellation(order=layer, actor=layer.user)
    venue.drain()
    (alert,) = surveil(venue)
    assert alert["summary"].startswith(
        "CEIB showed USD 6,000,000 on one side (orders: 3; prices: 3), traded USD 1,000,000"
    )
    assert surveil(venue) == [alert]
    assert alert["figures"]["seconds"] >= 1
    told = venue.browser("compliance").get(alert["replay"]).context["told"]
    assert told.startswith(f"CEIB enters order {layers[0]},")
    assert trades_shown(venue, alert) == [Trade.objects.get()]


def test_an_episode_that_goes_on_is_one_alert_that_comes_back(venue):
    def annul(times):
        for _ in range(times):
            venue.ask("annul", venue.register("ROBL", counterparty="CEIB"), "CEIB", "ROBL")
        return [(a["members"], a["figures"]["count"], a["status"]) for a in surveil(venue)]

    venue.at("10:00")
    assert annul(2) == []
    assert annul(1) == [(["CEIB"], 3, "open")]
    url = f"/api/v1/alerts/{Alert.objects.get().pk}/dismiss/"
    assert refusal_in(venue.api("compliance").post(url, {"reason": " "})) == (
        400,
        "reason_required",
    )
    venue.api("compliance").post(url, {"reason": "A new trader"})
    assert annul(0) == [(["CEIB"], 3, "dismissed")]
    assert annul(1) == [(["CEIB"], 4, "open")]


def test_a_forward_is_judged_against_the_last_curve_and_a_tenor_by_the_method(venue):
    venue.at("10:00")
    venue.forward("CEIB", "ROBL", "200.00", tenor="12M")
    venue.at("12:55")
    venue.forward("CEIB", "GUAD", "210.00", tenor="12M")
    venue.at("17:20")
    venue.catch_up()
    (moved,) = surveil(venue)
    assert "moved 12M from 200.00 to 205.00 (2.50 %)" in moved["summary"]
    assert trades_shown(venue, moved) == [Trade.objects.first()]
    assert f"/{Publication.objects.first().pk}/explain/" in page_of(venue, moved).text
    venue.at("10:00", date(2026, 3, 11))
    venue.forward("CEIB", "ROBL", "206.00", tenor="6M", confirm=False)
    venue.forward("CEIB", "ROBL", "103.00", tenor="6M")
    far = venue.forward("CEIB", "ROBL", "150.00", tenor="6M")
    assert [a["topic"] for a in surveil(venue) if a["detector"] == "off_market"] == [far.code]


def test_operators_set_thresholds_with_a_reason(venue):
    venue.at("10:00")
    venue.register("GUAD", price="3740.00", client={"name": "Flores", "other_id": "1"})
    assert surveil(venue) == []
    url, operator = "/admin/thresholds/off_market_clients/", venue.browser("operator")
    assert refusal_in(operator.post(url, {"off_market_clients": "0", "reason": "x"})) == (
        400,
        "out_of_range",
    )
    operator.post(url, {"off_market_clients": "1.00", "reason": "Margins fell"})
    assert [alert["figures"]["away"] for alert in surveil(venue)] == ["1.08"]
    event = Event.objects.get(kind="threshold.set")
    assert event.reason == "Margins fell"
    assert event.subject_names["en"].startswith(
        "Trade away from the market · The same with a client"
    )


def test_a_case_s_pack_checks_and_recomputes_by_itself(venue, tmp_path):
    venue.at("10:00")
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    first, second, actor = venue.alert(), venue.alert(), venue.user("compliance")
    with refused("bad_assignee"):
        services.assign_alert(alert=first, assignee=venue.user("operator"), actor=actor)
    services.assign_alert(alert=first, assignee=actor, actor=actor)
    services.add_note(on=first, text="<b>Called</b> the desk", actor=actor)
    case = services.escalate_alert(
        alert=first, actor=actor, reason="No answer", title="Margins"
    ).case
    services.escalate_alert(alert=second, actor=actor, reason="Same client", case=case)
    with refused("already_decided"):
        services.dismiss_alert(alert=first, actor=actor, reason="Never mind")
    services.close_case(case=case, actor=actor, reason="Reported")
    with refused("case_closed"):
        services.escalate_alert(alert=venue.alert(), actor=actor, reason="More", case=case)
    venue.at("13:00")
    venue.catch_up()

    answer = venue.browser("compliance").get(f"/admin/cases/{case.pk}/pack/")
    zipfile.ZipFile(io.BytesIO(answer.getvalue())).extractall(tmp_path)
    sums = dict(line.split()[::-1] for line in (tmp_path / "SHA256SUMS").read_text().splitlines())
    files = [file for file in tmp_path.iterdir() if file.name != "SHA256SUMS"]
    assert sums == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    assert (
        len(json.loads(setfx("replay", tmp_path / f"journal-{TODAY}.jsonl").stdout)["trades"]) == 1
    )
    assert setfx("curve", tmp_path / f"evidence-{TODAY}-v2.json").returncode == 0
    text = " ".join(
        " ".join(p.extract_text().split()) for p in PdfReader(tmp_path / "case.pdf").pages
    )
    for part in ("<b>Called</b> the desk", "No answer", "Same client", "Reported", "3,990.00"):
        assert part in text
    logged = set(Event.objects.filter(actor=actor).values_list("kind", flat=True))
    assert logged >= {"alert.assigned", "note.added", "alert.escalated", "case.closed", "export"}


def test_an_alert_names_its_book_and_its_trades(venue):
    venue.at("10:00")
    for buyer, seller in ("CEIB", "ROBL"), ("GUAD", "ROBL"), ("ROBL", "CEIB"):
        venue.order(buyer, "buy", amount=2 * MILLION, book="next_day_1")
        venue.order(seller, "sell", amount=2 * MILLION, book="next_day_1")
    (alert,) = surveil(venue)
    assert [str(trade.buyer) for trade in trades_shown(venue, alert)] == ["CEIB", "ROBL"]
    text = page_of(venue, alert).text
    assert "Next Day T+1" in text
    assert "About: next_day_1" not in text


def test_the_alerts_filters_are_in_spanish(venue):
    venue.api("compliance").get("/api/v1/schema/")  # an unlabelled filter then keeps its raw name
    page = venue.browser("compliance").get("/admin/alerts/", headers={"Accept-Language": "es"})
    assert ("Estado" in page.text, "Status" in page.text) == (True, False)
