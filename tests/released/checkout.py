"""The released source, taken from git, to be run with today's dependencies."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.support import needs

RELEASE = "530b29945ecf1aa4c582412b015f129f322459ca"
ROOT = Path(__file__).parents[2]


def unpack(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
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
