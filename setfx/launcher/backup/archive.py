"""The backup file: a ZIP with a manifest, tables and secrets. See docs/formats.md."""

import contextlib
import json
import os
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, Literal
from zipfile import ZIP_DEFLATED, ZipFile

from setfx.core.documents import Document, validate
from setfx.core.periods import BOGOTA
from setfx.core.refusals import BadInput
from setfx.home import SECRET_FILES
from setfx.launcher.errors import LaunchError, first_line

FORMAT = 1
MANIFEST = "manifest.json"
CHUNK = 2**20
_ZIP_MARK = b"PK\x03\x04"


class Table(Document):
    columns: list[str]
    rows: int


class Manifest(Document):
    product: Literal["setfx"]
    format: int
    version: str
    taken_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    sequences: dict[str, int]
    secrets: list[str]

    def __str__(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows:,} rows, as of {self.taken_at.astimezone(BOGOTA):%Y-%m-%d %H:%M:%S},"


def table_entry(name: str) -> str:
    return f"tables/{name}.copy"


def secret_entry(name: str) -> str:
    return f"secrets/{name}"


def damaged(path: object, why: object) -> LaunchError:
    return LaunchError(f"{path} is damaged or cut short ({first_line(why)}). Use another backup.")


@contextlib.contextmanager
def writing(path: Path) -> Iterator[ZipFile]:
    """Open a backup for writing.

    The file gets its name only once it is whole and on disk. Only its owner can read it.
    """
    path = path.resolve()
    if path.exists() and not _may_replace(path):
        raise LaunchError(f"{path} exists, and is not a backup. Choose another name.")
    try:
        handle, draft = tempfile.mkstemp(".part", f"{path.name[:50]}.", path.parent)
    except OSError as error:
        raise LaunchError(f"{path} can't be written: {error.strerror}.") from None
    try:
        with os.fdopen(handle, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                yield archive
            file.flush()
            os.fsync(file)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Open a backup for reading.

    Every entry's checksum is checked first, so that nothing is loaded from a damaged file.
    """
    with path.open("rb") as file:
        is_zip = file.read(len(_ZIP_MARK)) == _ZIP_MARK
        try:
            archive = ZipFile(file)
            heading = _heading(archive)
            broken = heading and archive.testzip()
        except Exception as error:  # zipfile and its codecs raise a dozen kinds
            raise damaged(path, error) if is_zip else _foreign(path) from None
        if heading is None:
            raise _foreign(path)
        if broken:
            raise damaged(path, f"{broken} fails its checksum")
        yield archive, _manifest(path, heading, set(archive.namelist()))


def _heading(archive: ZipFile) -> dict[str, Any] | None:
    """Give the manifest as it is written, if there is one and it is ours."""
    found = json.loads(archive.read(MANIFEST)) if MANIFEST in archive.namelist() else None
    return found if isinstance(found, dict) and found.get("product") == "setfx" else None


def _manifest(path: Path, heading: dict[str, Any], entries: set[str]) -> Manifest:
    if isinstance(number := heading.get("format"), int) and number > FORMAT:
        raise LaunchError(
            f"{path} is from a newer version of setfx: this one doesn't know format {number}. "
            "Install that version, or a later one."
        )
    try:
        manifest = validate(Manifest, heading)
    except BadInput as error:
        raise damaged(path, error) from None
    listed = {*map(table_entry, manifest.tables), *map(secret_entry, manifest.secrets)}
    if missing := listed - entries:
        raise damaged(path, f"{min(missing)} is missing")
    if strange := set(manifest.secrets) - set(SECRET_FILES):
        raise damaged(path, f"{min(strange)} is no file of a home")
    return manifest


def _foreign(path: Path) -> LaunchError:
    return LaunchError(f"{path} is not a setfx backup. Give the file that setfx backup wrote.")


def _may_replace(path: Path) -> bool:
    if not path.is_file():
        return False
    with contextlib.suppress(Exception), ZipFile(path) as archive:
        return _heading(archive) is not None
    return path.stat().st_size == 0
