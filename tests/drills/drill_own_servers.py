"""The set-up of docs/deployment.md: PostgreSQL 15, Redis and nginx, and each process on its own."""

import shutil
import signal
import subprocess
from pathlib import Path
from zipfile import ZipFile

from tests.drills.aftermath import check
from tests.drills.flow import Flow
from tests.drills.servers import DEPLOY, serve, tool
from tests.stack.day import send_quotes
from tests.stack.running import Stack
from tests.support import SETFX, eventually, one_line


def test_a_day_behind_nginx_with_two_web_processes_and_a_standby_engine(own, processes, tmp_path):
    assert "Run setfx migrate" in one_line(own.command("run", "web"))
    own.succeed("migrate", "--demo", "--no-robots")
    assert own.demo["url"] == own.url
    serve(own, processes)
    _the_proxy_is_understood(own, processes)

    with Flow(own) as flow:
        # Whichever of a pair is at work, one of these two rounds takes it away.
        for pair in (("engine-1", "web-1"), ("engine-2", "web-2")):
            flow.goes_on()
            for name in pair:
                processes.stop(name, signal.SIGKILL)
            flow.goes_on()
            for name in pair:
                processes.restart(name)
            eventually(processes.have_started)
        for name in ("redis", "postgres"):
            processes.stop(name, signal.SIGKILL)
            processes.restart(name)
            eventually(own.is_healthy)
            flow.goes_on()
        send_quotes(own)
    check(own, flow, own.demo["date"])
    assert processes.all_alive()

    seal = own.succeed("verify").split()[-1]
    own.succeed("backup", backup := tmp_path / "venue.zip")
    embedded = Stack(tmp_path / "embedded")
    embedded.succeed("restore", backup)
    embedded.succeed("verify", "--seal", seal)

    for name in ("web-1", "web-2", "beat", "worker", "outbound", "engine-1", "engine-2"):
        assert processes.stop(name) == 0, name


def _the_proxy_is_understood(own, processes):
    page = own.get("/login/")
    assert "Secure" in page.headers["Set-Cookie"]
    assert "Strict-Transport-Security" in page.headers
    assert own.browser("ceib.trader").get("/").is_success
    assert own.api("ceib.backoffice").get("feed/?limit=1").json()["next"].startswith(own.url)
    assert "setfx_engine_lag_seconds" in own.api("operator").get(f"{own.url}/metrics").text
    trader, stranger = own.api("ceib.trader"), own.api()
    for client, megabytes, status in [(trader, 9, 413), (trader, 6.5, 413), (stranger, 5.9, 401)]:
        answer = client.post("curve-submissions/", files={"file": bytes(int(megabytes * 2**20))})
        assert (answer.status_code, "code" in answer.json()) == (status, True)
    logs = "".join(processes.log(name).read_text() for name in ("web-1", "web-2"))
    assert answer.headers["X-Request-ID"] in logs


def test_an_embedded_venue_moves_here_and_its_standby_outlasts_a_frozen_engine(
    demo, own, processes, postgres, tmp_path
):
    seal = demo.succeed("verify").split()[-1]
    demo.succeed("backup", backup := tmp_path / "venue.zip")
    short = _without_its_last_row(backup, "matching_trade")
    assert "damaged" in one_line(own.command("restore", short))
    assert not list(own.home.iterdir())
    own.succeed("restore", backup)
    own.succeed("verify", "--seal", seal)
    assert "not empty" in one_line(own.command("restore", backup, SETFX_HOME=tmp_path / "other"))
    own.succeed("migrate", "--demo", "--no-robots")
    assert own.demo["users"] == demo.demo["users"]

    serve(own, processes)
    with Flow(own) as flow:
        flow.goes_on()
        with processes.frozen("engine-1"):
            flow.goes_on()
        with processes.frozen("engine-2"):
            flow.goes_on()
        flow.goes_on()
        send_quotes(own)
    check(own, flow, own.demo["date"])

    later = "INSERT INTO django_migrations (app, name, applied) VALUES ('core', '9999', now())"
    postgres.execute(later, "setfx")
    for command in (["migrate", "--demo"], ["run", "engine"], ["verify"]):
        assert "newer version" in one_line(own.command(*command))


def _without_its_last_row(backup, table):
    """Sound as a ZIP, so that it fails only when half loaded."""
    spoilt = backup.with_name("spoilt.zip")
    with ZipFile(backup) as whole, ZipFile(spoilt, "w") as file:
        for name in whole.namelist():
            lines = whole.read(name).splitlines(keepends=True)
            file.writestr(name, b"".join(lines[:-1] if name == f"tables/{table}.copy" else lines))
    return spoilt


def test_a_real_venue_is_founded_and_keeps_its_administrator(own, processes, postgres, tmp_path):
    backup = tmp_path / "venue.zip"
    assert "no venue" in one_line(own.command("backup", backup))
    assert "create-admin" in own.succeed("migrate")
    own.succeed("create-admin", "first", "--password-stdin", stdin="a long enough secret\n")
    postgres.execute("SET ROLE setfx; CREATE TABLE notes (text text)", "setfx")
    own.succeed("backup", backup)

    own.settings["DATABASE_URL"] = postgres.database("copy")
    assert "Left out notes" in own.command("restore", backup).stderr
    assert "create-admin" not in own.succeed("migrate")
    assert "can't become a demo" in one_line(own.command("migrate", "--demo"))
    serve(own, processes)
    own.succeed("verify")
    # The rules that were lifted for loading are back.
    rules = """
        SELECT tgrelid::regclass::text, tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
        UNION ALL SELECT conname, convalidated::text FROM pg_constraint WHERE contype = 'f'
        ORDER BY 1, 2
    """
    assert postgres.execute(rules, "copy") == postgres.execute(rules, "setfx")


def test_systemd_accepts_the_units(tmp_path):
    units = Path(shutil.copytree(DEPLOY / "systemd", tmp_path / "units"))
    for unit in units.iterdir():
        unit.write_text(unit.read_text().replace("/opt/setfx/bin/setfx", SETFX))
    names = ["setfx.target", "setfx@engine.service", "setfx-web@8001.service"]
    command = [tool("systemd-analyze"), "verify", *(units / name for name in names)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
