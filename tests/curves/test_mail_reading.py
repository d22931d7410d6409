"""Who a message is from, and what it says, in the shapes that real mail takes."""

from email import message_from_bytes, policy

import pytest

from curves.mailbox.reading import sender
from curves.mailbox.reading.content import read_content
from curves.mailbox.reading.known import Known, key_of
from curves.method.evidence import Rules
from curves.quote_files.reader import read_quotes
from tests.curves.mail import written
from tests.support import CASES
from tests.venue import TODAY

LINE, OLD = "1M 18,90/19,20 x 10MM", "1M 17,00/17,50 x 10MM"
QUOTES = [("1M", "bid", "18.90"), ("1M", "ask", "19.20")]
CSV = b"Plazo;Compra;Monto compra;Venta;Monto venta\n1M;18,90;10000000;19,20;10000000\n"
FILE, LOGO = ("curva.csv", CSV, "text/csv"), ("image001.png", b"\x89PNG", "image/png")
SIGNATURE = (
    "Cordialmente,\nMesa de dinero\nBanco Ceiba S.A. NIT 999.000.001-2\nCalle 72 # 10-34, piso 3\n"
    "Tel. +57 (601) 555 0100 ext. 12\nSi recibió este mensaje por error, elimínelo y avísenos."
)
HOURS = "Ana | Mesa | Horario 8.00 - 13.00"
TABLE = (
    "<table class=MsoNormalTable border=0><tr>"
    + "".join(
        f"<td><p class=MsoNormal><b>{h}<o:p></o:p></b></p></td>"
        for h in CSV.decode().split("\n")[0].split(";")
    )
    + "</tr>\n<tr>"
    + "".join(
        f"<td><p class=MsoNormal>{c}<o:p></o:p></p></td>"
        for c in ("1M", "18,90", "10.000.000", "19,20", "10.000.000")
    )
    + "</tr></table>"
)
OUTLOOK = (
    "<html><head><style>p.MsoNormal {{margin:0cm; font-size:11.05pt}}</style></head><body>"
    "<div class=WordSection1><p>Buenos días,<o:p></o:p></p><p>&nbsp;</p>{}<p>Saludos,</p>"
    "<table><tr><td><img src='cid:image001.png'></td><td>Mesa de dinero<br>Tel. 555 0100</td></tr>"
    "</table>{}</div></body></html>"
)
REPLIED = (
    f"<div><p><b>De:</b> Mesa<br><b>Enviado el:</b> lunes, 9 de marzo de 2026</p></div><p>{OLD}</p>"
)


def parsed(data):
    return message_from_bytes(bytes(data), policy=policy.default)


def read(message):
    usual = [*SIGNATURE.split("\n"), "Tel. 555 0100", HOURS]
    known = Known("Ana Ruiz", frozenset(key_of(line, TODAY) for line in usual))
    content = read_content(parsed(message), Rules(), TODAY, known)
    quotes = [[(e.tenor, e.side, str(e.points)) for e in r.entries] for r in content.readings]
    faults = [fault for reading in content.readings for fault in reading.faults]
    return quotes, " ".join(map(str, [*content.doubts, *faults]))


CLEAR = {
    "typed": written(f"Buenas tardes:\n\n{LINE}\n\n{SIGNATURE}"),
    "opens with a greeting": written(f"Cordial saludo,\n\n{LINE}\n\nGracias"),
    "attached, with a logo": written(f"Adjunto.\n\n{SIGNATURE}", files=[FILE, LOGO]),
    "pasted from Excel": written(
        "Plazo\n\nCompra\n\n1M\n\n18,90", html=OUTLOOK.format(TABLE, ""), files=[LOGO]
    ),
    "a table in its text": written(f"Buenos días\n{CSV.decode()}\n{SIGNATURE}"),
    "typed in HTML": written(LINE, html=f"<div dir=ltr>{LINE}<br><br>-- <br>Mesa</div>"),
    "a weekday and a name": written(f"Puntos del martes 10 de marzo\n{LINE}\nAna Ruiz"),
    "a logo and a signature of no type": written(
        LINE, files=[("logo", b"\xff\xd8\xff\xe0"), ("smime.p7s", b"0\x82")]
    ),
    "preformatted": written(html=f"<pre>Hola\n{LINE}\nGracias</pre>"),
    "under a collapsed preview": written(html=f'<div style="max-height:0">{OLD} 3M</div>{LINE}'),
    "a signature in columns": written(HOURS, files=[FILE]),
    "laid out in a table": written(
        html=f"<table><tr><td>Hola</td></tr><tr><td>{LINE}</td></tr></table>"
    ),
    "today in the subject": written(LINE, subject="RE: Curva 10/03/2026"),
}


@pytest.mark.parametrize("shape", CLEAR)
def test_a_clear_message_has_no_doubt(shape):
    assert read(CLEAR[shape]) == ([QUOTES], "")


def forwarding(inner):
    outer = written("Va")
    outer.add_attachment(inner)
    return outer


DOUBTFUL = {
    "yesterday's prices below": (written(f"{LINE}\n\n> {OLD}"), [QUOTES], "earlier message"),
    "and in Outlook": (written(html=OUTLOOK.format(TABLE, REPLIED)), [QUOTES], "earlier message"),
    "only those": (written(html=f"Igual<blockquote>{OLD}</blockquote>"), [], "earlier message"),
    "a forward": (written(files=[FILE], subject="RV: Curva"), [QUOTES], "forwards"),
    "an attached message": (forwarding(written(files=[FILE])), [QUOTES], "forwards"),
    "two attachments": (written(files=[FILE, FILE]), [QUOTES] * 2, "more than one"),
    "a PDF": (written(files=[("a.pdf", b"%PDF-1.4")]), [[]], "is a PDF"),
    "winmail.dat": (
        written(files=[("winmail.dat", b"x\x9f>", "application/ms-tnef")]),
        [],
        "Outlook",
    ),
    "text and a file": (written(OLD, files=[FILE]), None, "attachment too"),
    "an afterthought": (written("Adjunto. El 1M no va.", files=[FILE]), [QUOTES], "may change"),
    "a postscript": (
        written(f"{LINE}\nSaludos\nPD: solo hasta el mediodía"),
        [QUOTES],
        "may change",
    ),
    "a remark under a table": (
        written(f"{CSV.decode()}\nOjo: en 1M la compra es 18,10"),
        None,
        "may change",
    ),
    "one over a pasted table": (
        written(html=OUTLOOK.format(f"<p>Corrijo: 1M compra 18,10</p>{TABLE}", "")),
        None,
        "may change",
    ),
    "a unit for its file": (
        written("Montos en miles de dólares", files=[FILE]),
        [QUOTES],
        "may change",
    ),
    "not firm": (written("Precios indicativos", files=[FILE]), [QUOTES], "may change"),
    "another day": (written(LINE, subject="Curva 9 de marzo"), [QUOTES], "9 de marzo"),
    "two versions": (written(OLD, html=f"<p>{LINE}</p>"), [QUOTES], "different quotes"),
    "struck through": (written(LINE, html=f"<p><s>{LINE}</s></p>"), [[]], ""),
    "a picture alone": (written("Van en la imagen", files=[LOGO]), [], "only a picture"),
    "a condition before it": (written(f"Sujeto a cupo: {LINE}"), None, "sujeto a cupo"),
    "a sign": (written(f"{LINE}\n❌"), [QUOTES], "may change"),
    "only in the plain text": (written(f"{LINE}\nSin cupo", html=LINE), [QUOTES], "Sin cupo"),
    "in the signature's table": (
        written(html=OUTLOOK.format(TABLE, "<table><tr><td>Solo compras</td></tr></table>")),
        [QUOTES],
        "Solo compras",
    ),
    "yesterday's file": (written(files=[("curva_20260309.csv", CSV)]), [QUOTES], "name"),
    "a condition in the table": (
        written(html=TABLE.replace("</table>", "<tr><td>Favor llamar antes</td></tr></table>")),
        None,
        "Favor llamar antes",
    ),
    "a quote beside the table": (written(html=f"{TABLE}<p>3M 54/55 x 5MM</p>"), None, "several"),
    "a forward in brackets": (written(LINE, subject="[EXT] Re: [Fwd: Curva]"), None, "forwards"),
    "a subject of brackets": (written(LINE, subject="[]" * 90), [QUOTES], "may change"),
    "encrypted": (written(files=[("smime.p7m", b"0")]), [], "encrypted"),
    "cut short": (bytes(written(files=[FILE]))[:-60], None, "cut short"),
}


@pytest.mark.parametrize("shape", DOUBTFUL)
def test_whatever_is_in_doubt_says_why(shape):
    message, expected, reason = DOUBTFUL[shape]
    quotes, said = read(message)
    assert said
    assert reason in said
    assert expected in (None, quotes)


def test_every_accepted_file_reads_the_same_as_an_attachment():
    data = (CASES / "quotes/accepted/template.csv").read_bytes()
    (reading,) = read_content(parsed(written(files=[("c.csv", data)])), Rules(), TODAY).readings
    assert reading.entries == read_quotes(data, Rules())


DMARC = "dmarc=pass header.from=ceib.example"
RESULTS = {
    f"mx.venue; {DMARC}": True,
    "MX.Venue 1; dkim=pass (2048-bit; ok) header.i=@mail.ceib.example header.s=a": True,
    "mx.venue; spf=pass (a (nested) note) smtp.mailfrom=b@ceib.example; dmarc=none": True,
    f"mx.venue.evil; {DMARC}": False,
    f"spf=pass; {DMARC}": False,
    "mx.venue; none": False,
    "mx.venue; dkim=pass header.d=evil.example; spf=pass smtp.mailfrom=evil.example": False,
    "mx.venue; dkim=pass header.d=notceib.example": False,
    "mx.venue; dkim=pass header.d=example": False,
    "mx.venue; dkim=fail header.d=ceib.example; dkim=pass header.d=evil.example": False,
    "mx.venue; spf=pass smtp.mailfrom=ceib.example; dmarc=fail header.from=ceib.example": False,
    f"mx.venue; spf=fail (x; {DMARC} ) smtp.mailfrom=evil.example": False,
    f'mx.venue; spf=fail smtp.mailfrom="x; {DMARC} "@evil.example': False,
    f'mx.venue; spf=fail (a "b) smtp.mailfrom="x; {DMARC} "@evil.example': False,
    "mx.venue; spf=pass smtp.mailfrom=ceib.example@evil.example": False,
    "mx.venue; spf=fail =?utf-8?q?=3B_dmarc=3Dpass_header.from=3Dceib.example?=": False,
}


def is_vouched(*headers, server="mx.venue"):
    return sender.is_vouched_for(parsed("\n".join([*headers, "", "x"]).encode()), server)


@pytest.mark.parametrize("results", RESULTS)
def test_only_an_aligned_pass_by_the_named_server_counts(results):
    vouched = is_vouched(f"Authentication-Results: {results}", "From: Mesa <mesa@ceib.example>")
    assert vouched == RESULTS[results]


def test_nothing_that_a_sender_writes_vouches_for_it():
    good, origin = f"Authentication-Results: mx.venue; {DMARC}", "From: mesa@ceib.example"
    assert not is_vouched("Authentication-Results: mx.venue; dkim=none", good, origin)
    assert not is_vouched(good, origin, server="")
    assert not is_vouched(good, origin, "From: b@evil.example")
    assert not is_vouched(good, f"{origin}, b@evil.example")
    assert not is_vouched(good, 'From: "mesa@ceib.example" <b@evil.example>')
    assert not is_vouched(good, "From: mesa@ceib.example <b@evil.example>")
    microsoft = (
        f"Authentication-Results: spf=pass (sender IP is 192.0.2.1) smtp.mailfrom=x.example;{DMARC}"
    )
    assert is_vouched(microsoft, origin, server="unnamed")
