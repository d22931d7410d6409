"""Makes a release's files in `data/` with its own code: `python -m tests.released.making 2`.

They are made once for a release, and never again. So this file uses that release's names.
"""

import json
import os
import sys
import tempfile
from datetime import date
from pathlib import Path

from tests.released import checkout

BOTH = "CEIB", "ROBL"


def a_sealed_day(venue):
    from curves.method.amending import Edit, Edits
    from curves.models import Publication
    from curves.services import corrections

    venue.at("09:00")
    venue.order("CEIB", "buy", amount=2_000_000, peak=500_000)
    venue.order("ROBL", "sell")
    venue.order("GUAD", "sell", amount=500_000)
    venue.cut("GUAD", "ROBL")
    venue.ask("annul", venue.register("CEIB", counterparty="GUAD"), "CEIB", "GUAD")
    venue.register("GUAD", client={"name": "Flores de la Peña", "nit": "800197268-4"})
    forward = venue.forward("CEIB", "ROBL", "53.40", 10_000_000, "3M")
    venue.ask("split", forward, "CEIB", "ROBL", amounts=[4_000_000, 6_000_000])
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.00"), ("2M", "bid", "37.60"))
    venue.quote("ROBL", ("1M", "ask", "18.80"), ("2M", "ask", "39.20"))
    venue.at("13:00")
    venue.catch_up()
    final = Publication.objects.first()
    index = [str(quote.points) for quote in final.inputs.quotes].index("39.20")
    edits = Edits(changes=[Edit(part="quotes", index=index, points="38.20")])
    asked = corrections.propose(
        base=final, edits=edits, actor=venue.user("operator"), reason="Typo"
    )
    corrections.approve(correction=asked, actor=venue.user("operator2"))
    venue.at("17:15")
    venue.catch_up()


def a_day_that_could_not_close(venue):
    """The release took these values, and could then neither publish the curve nor seal."""
    from setfx.members.services import users

    venue.at("09:00", date(2026, 3, 11))
    users.issue_key(user=venue.user("ceib.trader"), name="By staff", actor=venue.user("operator"))
    users.set_password(
        user=venue.user("operator2"), password="set by the admin", actor=venue.user("admin")
    )
    venue.register("CEIB", client={"name": "a\n" * 59 + "a", "other_id": "\ufb2c" * 14})
    mistake = venue.register("GUAD", client={"name": "Flores", "other_id": "1"})
    venue.api("guad.trader").post(f"/api/v1/trades/{mistake}/annul/", {"reason": "no\n" * 100})
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "18.90"))
    venue.quote("ROBL", ("1M", "ask", "-9000.00"))
    venue.quote("GUAD", ("1M", "ask", "19.30"))
    venue.at("17:20")
    venue.catch_up()


def forwards_that_live_on(venue):
    """A trade is corrected, an NDF terminated and another fixed, and mail stands in the curve."""
    from tests.curves.mail import hand_in, register, written

    def ndf(maturity):
        terms = {"product": "ndf", "price": "3705.00", "points": "5.00", "maturity": maturity}
        return venue.register("CEIB", counterparty="ROBL", **terms)

    venue.at("07:00", date(2026, 3, 11))
    header = "Código,Producto,Comprador,Vendedor,Monto,Precio,Fecha,Vencimiento"
    venue.load("open-trades", f"{header}\nFW-1,Forward,CEIB,GUAD,60000,3750,2025-01-15,2026-03-13")
    register(venue, "CEIB")
    venue.at("09:00")
    venue.ask("correct", venue.register("CEIB", counterparty="ROBL"), *BOTH, amount=750_000)
    ndf("2026-03-12")
    venue.ask("terminate", ndf("2026-04-15"), *BOTH, price="3690.15", amount=400_000)
    venue.at("12:16")
    hand_in(venue, written("1M 18.90/19.20 x 10MM"))
    venue.quote("ROBL", ("1M", "bid", "18.80"), ("1M", "ask", "19.30"))
    venue.run_until("17:15")
    venue.run_until("17:15", date(2026, 3, 12))
    venue.load("trm", "Fecha,TRM\n2026-03-13,3721.37")


def supervision(venue):
    from reports.surveillance.services import add_note, escalate_alert
    from setfx.access import reviews

    venue.at("09:00", date(2026, 3, 13))
    compliance = venue.user("compliance")
    alert = escalate_alert(alert=venue.alert(), actor=compliance, reason="Far from the market")
    add_note(on=alert.case, text="Asked for the client's order.", actor=compliance)
    review = reviews.open_review(actor=compliance)
    for account in review.accounts.filter(user__member__isnull=False):
        reviews.decide(account=account, keep=True, actor=venue.user("operator"))
    reviews.sign_off(review=review, actor=compliance, reason="The members' people are in order")


def what_waits_for_a_second_person(venue):
    venue.register("CEIB", counterparty="ROBL", confirm=False)
    venue.ask("annul", venue.register("CEIB", counterparty="ROBL"), "CEIB")
    venue.propose(kind="annul_trades", trades=[venue.register("GUAD", counterparty="ROBL")])
    correction = {"reason": "The spot leg", "spot": "3701.00"}
    venue.api("operator").post("/api/v1/curves/2026-03-11/corrections/", correction)
    venue.draft()


SCENES = {
    1: [a_sealed_day, a_day_that_could_not_close],
    2: [a_sealed_day, forwards_that_live_on, supervision, what_waits_for_a_second_person],
}


def test_make(venue):
    from setfx.home import Home
    from setfx.launcher.backup.dump import back_up
    from tests.released.reading import read_everything

    data = Path(os.environ["RELEASED_DATA"])
    for scene in SCENES[release := int(data.name)]:
        scene(venue)
    schema = venue.api().get("/api/v1/schema/?format=json").json()
    for name, content in {"reading": read_everything(release), "openapi": schema}.items():
        (data / f"{name}.json").write_text(json.dumps(content, separators=(",", ":")) + "\n")
    back_up(Home.current(), data / "venue.zip")


if __name__ == "__main__":
    (data := checkout.DATA / sys.argv[1]).mkdir()
    with tempfile.TemporaryDirectory() as folder:
        source = checkout.unpack(int(data.name), Path(folder))
        made = checkout.pytest_in(
            source, "released", "tests/released/making.py", RELEASED_DATA=str(data)
        )
    assert made.returncode == 0, made.stdout
