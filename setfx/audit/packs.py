"""An evidence pack: a ZIP whose files can be checked away from the venue."""

import hashlib
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

from django.http import FileResponse
from django.utils.translation import gettext as _

from setfx.audit.models import Seal
from setfx.core import clock
from setfx.core.display import show
from setfx.core.tables import Column, Table
from setfx.files import pdf
from setfx.web.downloads import file_name

if TYPE_CHECKING:
    from setfx.members.models import User


class Pack:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.hashes: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=True) as entry:
            for chunk in chunks:
                entry.write(chunk)
                digest.update(chunk)
        self.hashes[name] = digest.hexdigest()

    def contents(self) -> Any:
        """Draw, for its PDF, the files added so far with their hashes."""
        columns = [Column(_("File"), str), Column("SHA-256", self.hashes.get)]
        return pdf.table(Table(columns, self.hashes))


@contextmanager
def packing(file: IO[bytes]) -> Iterator[Pack]:
    """Write a pack, and close it with the list that `sha256sum -c` checks."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        yield (pack := Pack(archive))
        sums = (f"{digest}  {name}\n" for name, digest in pack.hashes.items())
        archive.writestr("SHA256SUMS", "".join(sums))


def provenance(actor: "User") -> Any:
    """Say, for a pack's PDF, who exported it and up to which seal."""
    text = _("Exported by %(user)s at %(at)s. The latest seal of the record was %(seal)s.")
    return pdf.text(
        text % {"user": actor, "at": show(clock.now()), "seal": show(Seal.objects.first())}
    )


def download(name: str, write: Callable[[IO[bytes]], None]) -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    write(file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=file_name(name))
