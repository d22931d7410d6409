"""Installs as a user would, away from the checkout, and runs a day. It needs the package index."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.drills.aftermath import check
from tests.drills.flow import Flow
from tests.stack.day import send_quotes
from tests.stack.running import Stack

CHECKOUT = Path(__file__).parents[2]


def pip(python, *arguments):
    subprocess.run([python, "-m", "pip", "--quiet", *arguments], check=True)


def wheel(python):
    pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", ".", CHECKOUT)
    pip(python, "install", *Path().glob("*.whl"))


def git_url(python):
    """What is committed, which is not always what is in the working tree."""
    pip(python, "install", f"git+{CHECKOUT.as_uri()}")


def as_the_guide_says(python):
    pip(python, "install", "--require-hashes", "-r", CHECKOUT / "deploy/requirements.txt")
    pip(python, "install", "--no-deps", CHECKOUT)


@pytest.fixture(params=[wheel, git_url, as_the_guide_says])
def installed(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    subprocess.run([sys.executable, "-m", "venv", "venv"], check=True)
    request.param(tmp_path / "venv/bin/python")
    stack = Stack(tmp_path / "home", program=str(tmp_path / "venv/bin/setfx"))
    yield stack
    stack.clean_up()


def test_it_runs_a_day(installed):
    today = installed.start("--demo", "--no-robots").demo["date"]
    with Flow(installed) as flow:
        flow.goes_on()
        send_quotes(installed)
    check(installed, flow, today)
    assert installed.api("ceib.backoffice").get(f"flat-files/{today}/").content

    for language, words in [("es", "Agenda de hoy"), ("en", "Today&#x27;s steps")]:
        browser = installed.browser("operator", language)
        assert words in browser.get("/admin/").text
    trader = installed.browser("ceib.trader")
    pages = [browser.get("/admin/"), trader.get("/"), trader.get("/api/v1/docs/")]
    for page in pages:
        files = re.findall(r'"(/static/[^"]+)"', page.raise_for_status().text)
        assert files
        assert [file for file in files if not trader.get(file).is_success] == []
    assert "Traceback" not in "".join(f.read_text() for f in (installed.home / "logs").iterdir())
