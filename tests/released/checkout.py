"""A release's source, taken from git, to be run with today's dependencies."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.support import needs

RELEASES = {
    1: "530b29945ecf1aa4c582412b015f129f322459ca",
    2: "90ff5c61094af223d4023dd82e55bad6706c178e",
}
DATA = Path(__file__).with_name("data")
"""A folder for each release, with a backup, a reading of it and the API's schema."""
ROOT = Path(__file__).parents[2]


def unpack(release, folder):
    archive = subprocess.run(["git", "archive", RELEASES[release]], cwd=ROOT, capture_output=True)
    needs("A clone that holds the released commit", archive.returncode == 0)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
    return folder


def pytest_in(release, package, *arguments, **settings):
    """Copy one of today's packages of tests into an unpacked release, and run pytest there."""
    shutil.copytree(ROOT / "tests" / package, release / "tests" / package, dirs_exist_ok=True)
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *arguments],
        cwd=release,
        env=os.environ | {"PYTHONPATH": str(release)} | settings,
        capture_output=True,
        text=True,
    )
