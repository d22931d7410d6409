"""Finds the parts of an xlsx or xlsb by its own index, since their names are free."""

import io
import posixpath
import zipfile
from xml.etree import ElementTree

_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_ROOT = (
    f'<Relationships><Relationship Id="1" Type="{_RELATIONS}/officeDocument" Target="{{}}"/>'
    "</Relationships>"
)


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {n.replace("\\", "/").lstrip("/").lower(): n for n in archive.namelist()}
        main = [path for kind, path in self._relations("").values() if kind == "officeDocument"]
        self._workbook = next(iter(main), "xl/workbook.xml")
        self._parts = self._relations(self._workbook)
        self.is_binary = self._workbook.lower().endswith(".bin")

    def workbook(self) -> bytes:
        return self._read(self._workbook)

    def sheet(self, relation: str) -> bytes:
        kind, path = self._parts[relation]
        return self._read(path) if kind == "worksheet" else b""

    def part(self, kind: str) -> bytes:
        """Give the `styles` or the `sharedStrings`, or nothing if it has none."""
        path = next((path for k, path in self._parts.values() if k == kind), self._usual(kind))
        return self._read(path) if path.lower() in self._names else b""

    def under_usual_names(self) -> bytes | None:
        """Pack it again as calamine expects it, unless it is so already."""
        usual = {
            relation: self._usual(kind if kind in {"styles", "sharedStrings"} else f"{kind}s/{n}")
            for n, (relation, (kind, _path)) in enumerate(self._parts.items())
            if kind in {"styles", "sharedStrings", "worksheet", "chartsheet"}
        }
        paths = {relation: self._parts[relation][1] for relation in usual}
        is_usual = all(
            path.startswith(f"{posixpath.dirname(usual[r])}/")
            if "sheet" in usual[r]
            else path == usual[r]
            for r, path in paths.items()
        )
        if is_usual and self._usual("workbook") in self._archive.namelist():
            return None
        index = ElementTree.Element("Relationships")
        with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
            packed.writestr(workbook := self._usual("workbook"), self.workbook())
            for relation, name in usual.items():
                if paths[relation].lower() in self._names:
                    packed.writestr(name, self._read(paths[relation]))
                kind = f"{_RELATIONS}/{self._parts[relation][0]}"
                ElementTree.SubElement(
                    index, "Relationship", Id=relation, Type=kind, Target=name[3:]
                )
            packed.writestr(f"xl/_rels/{workbook[3:]}.rels", ElementTree.tostring(index))
            packed.writestr("_rels/.rels", _ROOT.format(workbook))
        return file.getvalue()

    def _usual(self, name: str) -> str:
        return f"xl/{name}.{'bin' if self.is_binary else 'xml'}"

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._names[path.lower()])

    def _relations(self, source: str) -> dict[str, tuple[str, str]]:
        """Give the kind and path of each part that another points to, by id."""
        folder, name = posixpath.split(source)
        index = posixpath.join(folder, "_rels", f"{name}.rels")
        if index.lower() not in self._names:
            return {}
        return {
            relation.get("Id", ""): (
                relation.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, relation.get("Target", ""))).lstrip("/"),
            )
            for relation in ElementTree.fromstring(self._read(index))
        }
