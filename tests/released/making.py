"""Makes the files in `data/` with the released code: `python -m tests.released.making`.

They are made once for a release, and never again.
"""

import json
import os
import tempfile
from datetime import date
from pathlib import Path

DATA = Path(__file__).with_name("data")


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


def test_make(venue):
    from setfx.home import Home
    from setfx.launcher.backup.dump import back_up
    from tests.released.reading import read_everything

    a_sealed_day(venue)
    a_day_that_could_not_close(venue)
    data = Path(os.environ["RELEASED_DATA"])
    schema = venue.api().get("/api/v1/schema/?format=json").json()
    for name, content in {"reading": read_everything(), "openapi": schema}.items():
        (data / f"{name}.json").write_text(json.dumps(content, separators=(",", ":")) + "\n")
    back_up(Home.current(), data / "venue.zip")


if __name__ == "__main__":
    from tests.released import checkout

    DATA.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        release = checkout.unpack(Path(folder))
        made = checkout.pytest_in(
            release, "released", "tests/released/making.py", RELEASED_DATA=str(DATA)
        )
    assert made.returncode == 0, made.stdout
