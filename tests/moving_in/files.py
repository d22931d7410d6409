"""What a venue that moves in brings with it. All of it is invented."""

import io
import zipfile
from datetime import timedelta
from html import escape
from itertools import islice, product

import openpyxl
from PIL import Image
from stdnum.co import nit

from setfx.fx.business_days import Calendar
from setfx.fx.tenors import TENORS
from setfx.identity.services import set_identity


def nit_of(number):
    return f"{number}-{nit.calc_check_digit(str(number))}"


DETAILS = {
    "legal_name": "Mercado Andino de Divisas S.A.",
    "short_name": "Andino",
    "nit": nit_of(999_100_000),
    "city": "Medellín",
    "phone": "604 555 0100",
}


def logo():
    Image.new("RGB", (240, 60), "teal").save(file := io.BytesIO(), "JPEG")
    return file.getvalue()


def name_the_venue(venue, **details):
    told = {"actor": venue.user("operator"), "reason": "Moving in"}
    return set_identity(logo=logo(), **told, **DETAILS | details)


def codes(count):
    return ["".join(letters) for letters in islice(product("BC", "AEIOU", "LNRT", "O"), count)]


def members(named):
    rows = (
        f"{code};Banco {code} S.A.;{nit_of(999_200_000 + n)};Banco;Spot, Next Day, Forward"
        + (", Cámara;300" if n % 2 else ";")
        for n, code in enumerate(named)
    )
    return "\n".join(["Código;Razón social;NIT;Tipo;Módulos;Cupo de cámara (USD MM)", *rows])


def users(named, count):
    roles = ["Trader", "Riesgo", "Back office", "Administrador"]
    rows = []
    for n in range(count):
        turn, code = n // len(named), named[n % len(named)]
        rows.append(f"{code},{code.lower()}.{turn},{turn}@{code.lower()}.example,{roles[turn % 4]}")
    return "\n".join(["Afiliado,Usuario,Correo,Roles", *rows])


def matrix(named, title, millions=50):
    rows = [[a, *("-" if a == b else millions for b in named)] for a in named]
    return [[title], ["Cifras en millones de USD"], ["", *named], *rows]


def forwards(named, count, today):
    rows = []
    for n in range(count):
        buyer, seller = named[n % len(named)], named[(n + 1 + n // len(named) % 7) % len(named)]
        made, due = today - timedelta(1 + n % 700), today + timedelta(1 + n % 400)
        kind = ("NDF", "Forward")[n % 2]
        rows.append(
            f"OLD-{n},{kind},{buyer},{seller},{50_000 + n},{3600 + n % 300}.25,{made},{due}"
        )
    return "\n".join(["Código,Producto,Comprador,Vendedor,Monto,Precio,Fecha,Vencimiento", *rows])


def curves(days, until):
    dates = (until - timedelta(n) for n in range(days, 0, -1))
    rows = [
        ",".join(
            [str(on), "3700.00", *(f"{(n + 1) ** 2 * 4}.{on.day:02}" for n in range(len(TENORS)))]
        )
        for on in dates
        if Calendar({}).opening(on).next_day
    ]
    return "\n".join([",".join(["Fecha", "Spot", *TENORS]), *rows])


def run(text, bold=False):
    return (
        f'<w:r>{"<w:rPr><w:b/></w:rPr>" * bold}<w:t xml:space="preserve">{escape(text)}</w:t></w:r>'
    )


def paragraph(*runs, style=""):
    look = f'<w:pPr><w:pStyle w:val="{style}"/></w:pPr>' if style else ""
    return f"<w:p>{look}{''.join(r if r.startswith('<') else run(r) for r in runs)}</w:p>"


def docx(*paragraphs):
    """Its styles H0, H1 and H2 number titles, chapters and articles, and L letters a list."""
    levels = [("upperRoman", "TÍTULO %1", ""), ("upperRoman", "CAPÍTULO %2", "")]
    levels += [("decimal", "ARTÍCULO %1.%2.%3.-", "<w:isLgl/>"), ("lowerLetter", "%4)", "")]
    names = ["H0", "H1", "H2", "L"]
    scheme = "".join(
        f'<w:lvl w:ilvl="{n}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>'
        f'<w:pStyle w:val="{names[n]}"/>{legal}<w:lvlText w:val="{text}"/></w:lvl>'
        for n, (form, text, legal) in enumerate(levels)
    )
    styles = "".join(
        f'<w:style w:styleId="{name}"><w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr>'
        "</w:style>"
        for name in names
    )
    parts = {
        "document": f"<w:body>{''.join(paragraphs)}</w:body>",
        "styles": f'{styles}<w:style w:styleId="TDC1"><w:name w:val="toc 1"/></w:style>',
        "numbering": f'<w:abstractNum w:abstractNumId="0">{scheme}</w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>',
    }
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(f"word/{name}.xml", f'<w:{name} xmlns:w="{space}">{xml}</w:{name}>')
    return file.getvalue()


REGULATION = docx(
    paragraph("REGLAMENTO DEL SISTEMA"),
    paragraph("ARTÍCULO 1.1.1.- Objeto 3", style="TDC1"),
    paragraph("GENERALIDADES", style="H0"),
    paragraph("Del sistema", style="H1"),
    paragraph(run("Objeto de Andino S.A. y su alcance. ", bold=True), "Regula *todo*:", style="H2"),
    paragraph("El contado.", style="L"),
    paragraph("Los forwards.", style="L"),
    paragraph("Parágrafo 1º. Sin excepción."),
    paragraph("De los afiliados", style="H1"),
    paragraph("Admisión", style="H2"),
    paragraph("La decide la junta."),
    paragraph("OPERACIÓN", style="H0"),
    paragraph("Del calce", style="H1"),
    paragraph("Prioridad. Precio, y luego tiempo.", style="H2"),
)


def book(**sheets):
    workbook = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(file := io.BytesIO())
    return file.getvalue()
