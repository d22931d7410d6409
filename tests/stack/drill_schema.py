"""Schemathesis against our own OpenAPI schema, on a demo that this test starts on loopback."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)


@pytest.mark.parametrize(
    "username",
    ["ceib.trader", "ceib.risk", "ceib.backoffice", "ceib.member_admin", "operator", "compliance"],
)
def test_no_500_and_every_answer_matches_the_schema(demo, tmp_path, username, monkeypatch):
    monkeypatch.setenv("SETFX_RATE", "1000000")
    demo.start("--demo", "--no-robots").clock("12:15")
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{demo.url}/api/v1/schema/?format=json",
    ]
    command += ["--header", f"Authorization: {demo.api(username).headers['Authorization']}"]
    command += ["--checks", CHECKS, "--phases", "examples,coverage,fuzzing", "--max-examples", "15"]
    command += [
        "--seed",
        "1",
        "--suppress-health-check",
        "all",
        "--continue-on-failure",
        "--no-color",
    ]
    # It may well revoke its own key or deactivate its user, and the rest would then test nothing.
    command += ["--exclude-path-regex", "(api-keys|users)/\\{"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-20_000:]
    assert demo.api(username).get("me/").status_code == 200
