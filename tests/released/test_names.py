"""A program that imports a released name keeps working, and ours use the new ones."""

import ast
import importlib
import re
import subprocess
import sys

import pytest

from setfx.old_names import MOVED
from tests.released.checkout import ROOT

# These also run on a release's own code.
FOR_RELEASES = {"tests/released/making.py", "tests/simulation/requests.py"}


def found(path):
    module, _colon, name = path.partition(":")
    return (
        getattr(importlib.import_module(module), name) if name else importlib.import_module(module)
    )


@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_gives_the_very_same_thing(old):
    assert found(old) is found(MOVED[old])
    assert not (ROOT / f"{old.replace('.', '/')}.py").exists()


def test_each_way_of_importing_works_first_thing_and_without_django():
    program = """
import setfx.core.sheets.formats.xlsx
from setfx.core.sheets import looks
from setfx.core.sheets.cells import Look
from setfx.core.sheets.letters import GARBLED
from setfx.core import tenors
print(setfx.core.sheets.formats.xlsx.__name__, looks.__name__, Look.__name__, tenors.__name__)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "setfx.files.sheets.formats.xlsx",
        "setfx.files.sheets.number_formats",
        "NumberFormat",
        "setfx.fx.tenors",
    ]


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"sheets\.nothing"):
        found("setfx.core.sheets.nothing")
    with pytest.raises(AttributeError, match="nothing"):
        found("matching.services.after:nothing")


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}{mark}{each.name}" for each in node.names for mark in ".:")
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def test_our_own_code_uses_no_old_name():
    old = tuple(f"{name}." for name in [*MOVED, "matching.services.after"])
    files = {str(f.relative_to(ROOT)) for app in ROOT.glob("[!.]*/") for f in app.rglob("*.py")}
    uses = {(file, name) for file in files for name in imported_by(ROOT / file)}
    assert {file for file, name in uses if f"{name}.".startswith(old)} <= FOR_RELEASES
    assert ("limits/services.py", "setfx.core:locks") in uses


def test_the_modules_that_the_manual_offers_are_there_and_the_first_need_no_django():
    tables = (ROOT / "docs/python.md").read_text().split("## ")[1:]
    pure, others = (re.findall(r"(?<=[|,] )`([a-z_]+\.[a-z_.]+)`", table) for table in tables)
    assert (len(pure) > 10, len(others) > 20, set(MOVED) & {*pure, *others}) == (True, True, set())
    assert all(map(found, others))
    program = f"import sys, {', '.join(pure)}; print('django' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
