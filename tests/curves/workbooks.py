"""Builds spreadsheets, well formed and not."""

import io
import zipfile
from struct import pack

import openpyxl
import xlwt

from tests.support import CASES

_ODS = """<?xml version="1.0" encoding="UTF-8"?>
<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">
<office:automatic-styles>{}</office:automatic-styles>
<office:body><office:spreadsheet><table:table table:name="Curva">{}</table:table>
</office:spreadsheet></office:body></office:document-content>"""


def saved(workbook):
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def xlsx(*sheets, change=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for rows in sheets:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    return saved(workbook)


def xls(rows, change=None):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Curva", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    if change:
        change(sheet)
    return saved(workbook)


def ods(rows, more="", styles="", columns=""):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    parts = {"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>"}
    return archive(parts | {"content.xml": _ODS.format(styles, columns + body + more)})


def archive(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in parts.items():
            zipped.writestr(name, content)
    return file.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def excel_2003(rows, styles=""):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{value}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="Curva"><Table>{body}</Table></Worksheet></Workbook>'
    )


def html(rows):
    def cell(value):
        return value if str(value).startswith("<") else f"<td>{value}"

    return f"<table>{''.join('<tr>' + ''.join(map(cell, row)) for row in rows)}</table>"


def xlsb(rows, number_format="General", *, is_struck=False, merge=None):
    """The second row's second cell has the style."""

    def record(kind, body=b""):
        head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return head + bytes([len(body)]) + body

    def text(words):
        return pack("<I", len(words)) + words.encode("utf-16-le")

    cells = b""
    for number, row in enumerate(rows):
        cells += record(0, pack("<IIH", number, 0, 300) + bytes(7))
        for column, value in enumerate(row):
            head = pack("<II", column, (number, column) == (1, 1))
            is_text = isinstance(value, str)
            cells += (
                record(6, head + text(value)) if is_text else record(5, head + pack("<d", value))
            )
    size = record(148, pack("<IIII", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    merges = record(176, pack("<IIII", *merge)) if merge else b""
    sheet = record(129) + size + record(145) + cells + record(146) + merges + record(130)
    styles = record(615, pack("<I", 1)) + record(44, pack("<H", 164) + text(number_format))
    styles += b"".join(record(43, pack("<HH", 220, 8 * flag)) for flag in (0, is_struck))
    styles += record(617, pack("<I", 2)) + record(47, bytes(16))
    styles += record(47, pack("<HHH", 0, 164, 1) + bytes(10))
    parts = parts_of((CASES / "files/xlsb.xlsb").read_bytes())
    return archive(parts | {"xl/worksheets/sheet1.bin": sheet, "xl/styles.bin": styles})
