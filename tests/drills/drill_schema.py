"""Schemathesis against our own OpenAPI schema, on a demo that this test starts on loopback."""

import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from setfx.core.roles import MEMBER_ROLES

CHECKS = ["status_code", "content_type", "response_schema"]


def real_values(demo):
    """For the addresses, so that what is made up for the bodies gets past a 404."""
    trader = demo.api("ceib.trader")
    price = str(Decimal(trader.get("status/").json()["reference_price"]) + 19)
    client = {"name": "Client", "other_id": "1"}
    terms = {"product": "ndf", "side": "buy", "amount": 1000, "price": price, "tenor": "1M"}
    code = trader.post("trades/", json=terms | {"client": client}).json()["code"]
    day = demo.api().get("curves/").json()["results"][0]["date"]
    values = {"date": day, "book": "spot", "market": "next_day", "pool": "spot", "code": code}
    values |= {"counterparty": "ROBL", "id": 6, "name": "bulletin", "kind": "csv"}
    return "[parameters]\n" + "".join(f'"path.{name}" = "{v}"\n' for name, v in values.items())


@pytest.mark.parametrize(
    ("username", "addresses"),
    [
        ("ceib.trader", "made up"),
        ("ceib.trader", "real"),
        ("operator", "real"),
        ("compliance", "real"),
    ],
)
def test_no_500_and_every_answer_matches_the_schema(
    demo, tmp_path, monkeypatch, username, addresses
):
    monkeypatch.setenv("SETFX_RATE", "1000000")
    demo.start("--demo", "--no-robots").clock("12:15")
    header = demo.api(username).headers["Authorization"]
    if username == "ceib.trader":
        admin = demo.api("ceib.member_admin")
        admin.patch(f"users/{username}/", json={"roles": MEMBER_ROLES, "reason": "Every role"})
        key = admin.post("api-keys/", json={"user": username, "name": "Every role"})
        header = f"Bearer {key.json()['token']}"
    (tmp_path / "schemathesis.toml").write_text(real_values(demo) if addresses == "real" else "")
    options = {
        "--header": f"Authorization: {header}",
        "--checks": ",".join(["not_a_server_error", *(f"{name}_conformance" for name in CHECKS)]),
        "--phases": "examples,coverage,fuzzing",
        "--max-examples": "15",
        "--seed": "1",
        "--suppress-health-check": "all",
        # It may well revoke its own key or deactivate its user, and the rest would test nothing.
        "--exclude-path-regex": r"(api-keys|users)/\{|credentials/.*/decline",
    }
    command = [Path(sys.executable).with_name("schemathesis"), "run", "--no-color"]
    command += [f"{demo.url}/api/v1/schema/?format=json", *(f"{k}={v}" for k, v in options.items())]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout.partition("= WARNINGS =")[0][-20_000:] + done.stderr
    assert demo.api().get("me/", headers={"Authorization": header}).status_code == 200
