import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import polib

from tests.support import needs

ROOT = Path(__file__).parents[2]
CATALOGUE = Path("setfx/locale/es/LC_MESSAGES/django.po")


def entries(catalogue):
    return {(e.msgctxt, e.msgid): e.msgstr for e in catalogue}


def test_every_text_in_the_code_has_its_spanish(tmp_path):
    needs("GNU gettext", shutil.which("xgettext"))
    for folder in ROOT.iterdir():
        if folder.name == "templates" or (folder / "apps.py").exists() or folder.name == "setfx":
            shutil.copytree(folder, tmp_path / folder.name)
    extract = [sys.executable, "-m", "django", "makemessages", "--locale", "es"]
    subprocess.run(extract, cwd=tmp_path, check=True, env={**os.environ, "PYTHONPATH": "."})
    found = polib.pofile(tmp_path / CATALOGUE)
    assert [e.msgid for e in found if not e.obsolete and not e.translated()] == []


def test_the_compiled_catalogue_is_current_and_keeps_each_placeholder():
    source = entries(polib.pofile(ROOT / CATALOGUE))
    assert entries(polib.mofile(ROOT / CATALOGUE.with_suffix(".mo"))) == source
    for (_context, english), spanish in source.items():
        assert set(re.findall(r"%\(\w+\)s", spanish)) == set(re.findall(r"%\(\w+\)s", english))


def test_the_browser_s_language_decides_until_it_is_switched(venue):
    client = venue.browser("operator", language="es-MX,es")
    assert "Agenda de hoy" in client.get("/admin/").text
    client.post("/language/", {"language": "en"})
    assert "Today&#x27;s steps" in client.get("/admin/").text


def test_no_text_hides_from_the_catalogue_in_an_f_string():
    known = {english for _context, english in entries(polib.pofile(ROOT / CATALOGUE))}
    sources = (file for app in ROOT.glob("[!.t]*/") for file in app.rglob("*.py"))
    hidden = {text for f in sources for text in re.findall(r"\{_\('(.+?)'\)", f.read_text())}
    assert hidden - known == set()
