"""Each kind of file that an operator imports."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from curves.models import Publication
from limits.selectors import credit_at, granted
from matching.models import Trade
from reports.surveillance.models import Alert
from setfx.core import clock
from setfx.imports import services
from setfx.imports.kinds import IMPORTERS
from setfx.imports.models import Import
from setfx.members.models import Member, User
from setfx.notices.models import Mail
from tests.moving_in import files
from tests.venue import CODES, MILLION, TODAY

OPEN = "Código,Producto,Comprador,Vendedor,Monto,Precio,Fecha,Vencimiento,Cliente,NIT\n"
OLD_NDF = "FW-1,NDF,CEIB,ROBL,6000000,3900.00,2024-01-15,2026-04-15,,"
MEMBER = "Código,Nombre,NIT,Tipo,Spot,Cámara,Cupo de cámara\n"


def as_csv(rows):
    return "\n".join(";".join(map(str, row)) for row in rows)


def test_each_kind_is_all_new_once_and_then_adds_nothing(venue):
    venue.at("07:00")
    named = files.codes(3)
    brought = {
        "members": (files.members(named), 3),
        "users": (files.users(named, 12), 12),
        "limits": (
            files.book(Spot=files.matrix(named, "Cupos"), B=files.matrix(named, "Forward", 7)),
            12,
        ),
        "open-trades": (files.forwards(named, 2, TODAY), 2),
        "participation": ("Afiliado,Ventanas,Participó\nBALO,20,16", 1),
        "curves": (files.curves(7, TODAY), 5),
    }
    for kind, (content, rows) in brought.items():
        answers = [venue.load(kind, content, dry_run=dry).json() for dry in (True, False, False)]
        counts = [(answer.get("new"), answer.get("known")) for answer in answers]
        assert counts == [(rows, 0), (rows, 0), (0, rows)], (kind, answers)
    now = clock.now()
    assert (granted("spot", now)["BALO"]["BANO"], granted("forward", now)["BARO"]["BALO"]) == (
        50 * MILLION,
        7 * MILLION,
    )
    assert credit_at("spot", now).limit(None, "BANO") == 300 * MILLION
    assert Mail.objects.filter(is_secret=True).count() == 12
    assert User.objects.get(username="baro.3").roles == ["member_admin"]
    venue.run_until("17:15")
    assert venue.faults() == []


@pytest.mark.parametrize(
    ("kind", "content", "fault"),
    [
        ("members", MEMBER + f"ABCD,A,{files.nit_of(1234)}0,Banco,sí,,", (2, "C", "invalid")),
        (
            "members",
            MEMBER + f"CEIB,Otro,{files.nit_of(999_300_000)},Banco,sí,,",
            (2, "A", "differs"),
        ),
        (
            "members",
            MEMBER + f"ABCD,A,{files.nit_of(999_300_000)},Banco,tal vez,,",
            (2, "E", "bad_value"),
        ),
        (
            "members",
            MEMBER + f"ABCD,A,{files.nit_of(999_300_000)},Banco,sí,no,5000000",
            (2, "G", "bad_amount"),
        ),
        ("users", "Afiliado,Usuario,Roles\nCEIB,a,Trader\nROBL,A,Riesgo", (3, "B", "listed_twice")),
        ("users", "Afiliado,Usuario,Roles\nCEIB,a,Trader\nCEIB,b,operator", (3, "C", "bad_value")),
        ("users", "Afiliado,Usuario,Correo,Roles\nCEIB,a,nobody,Trader", (2, "C", "invalid")),
        ("limits", ";CEIB;ROBL\nGUAD;5000000;5000000", (1, "", "unknown_pool")),
        ("limits", "Spot\nRecibe / Otorga;CEIB;ROBL\nGUAD;5000000;5000000", (2, "", "transposed")),
        (
            "limits",
            "Spot: columnas otorgan\n;CEIB;ROBL\nGUAD;5000000;5000000",
            (2, "", "transposed"),
        ),
        ("curves", "Devaluación implícita\nFecha,1M\n2026-03-09,6.10", (2, "", "wrong_unit")),
        ("limits", "Spot;CEIB;ROBL\nGUAD;5000000;-", (2, "C", "ambiguous_number")),
        ("limits", "Spot;CEIB;ROBL\nGUAD;5000000;50", (2, "C", "wrong_unit")),
        ("limits", "Spot;CEIB;ROBL\nCEIB;5000000;5000000", (2, "B", "own_member")),
        ("limits", "Spot;CEIB;ROBL;XXXX\nGUAD;5000000;5000000;5000000", (1, "D", "unclear_column")),
        (
            "limits",
            "Otorga,Contraparte,Spot\nCEIB,ROBL,1000000\nXXXX,ROBL,1000000",
            (3, "A", "unknown_member"),
        ),
        (
            "open-trades",
            OPEN + OLD_NDF.replace("2026-04-15", "2026-03-06"),
            (2, "H", "bad_maturity"),
        ),
        ("open-trades", OPEN + OLD_NDF.replace("ROBL", "CEIB"), (2, "C", "bad_buyer")),
        ("open-trades", OPEN + OLD_NDF.replace("3900.00", "39.00"), (2, "F", "bad_price")),
        ("open-trades", OPEN + OLD_NDF.replace("NDF", "Swap"), (2, "", "bad_near_date")),
        ("open-trades", f"{OPEN}{OLD_NDF}\n{OLD_NDF}", (3, "A", "listed_twice")),
        ("participation", "Afiliado,Ventanas,Participó\nCEIB,20,21", (2, "C", "bad_value")),
        ("participation", "Afiliado,Ventanas,Participó\nCEIB,28,21", (2, "B", "bad_value")),
        (
            "participation",
            "Afiliado,Mes,Ventanas,Participó\nCEIB,enero 2026,9,9",
            (2, "B", "bad_date"),
        ),
        ("curves", f"Fecha,1M\n2026-03-09,19.00\n{TODAY},19.00", (3, "A", "bad_date")),
        ("curves", "Fecha,1M\n2026-03-09,3719.00", (2, "B", "wrong_unit")),
        ("curves", "Fecha,1M,4M\n2026-03-09,19.00,70.00", (1, "C", "unclear_column")),
    ],
)
def test_a_fault_is_placed_and_nothing_is_imported(venue, kind, content, fault):
    venue.at("07:00")
    answer = venue.load(kind, content)
    found = [
        (f["row"], (f["column"] or "")[:1], f["code"]) for f in answer.json().get("faults", ())
    ]
    assert (answer.status_code, found, Import.objects.count()) == (400, [fault], 0), answer.json()


@pytest.mark.parametrize(
    ("kind", "content", "said"),
    [
        ("users", "Entidad,Usuario,Rol,Cargo\nCEIB,a,Operador,Jefe", "Cargo"),
        ("open-trades", OPEN + OLD_NDF.replace("3900.00", "390.00"), "FW-1"),
        ("open-trades", OPEN + OLD_NDF.replace("6000000", "23400000000"), "FW-1"),
        ("curves", "Fecha,Spot,1M\n2026-03-05,3700,19\n2026-03-06,370,19\nPromedio,,19", "03-06"),
    ],
)
def test_what_looks_like_a_slip_is_taken_with_a_warning(venue, kind, content, said):
    venue.at("07:00")
    answer = venue.load(kind, content, dry_run=True).json()
    assert [said in warning for warning in answer.get("warnings", ())] == [True], answer


# Two templates come with rows: the limits as they stand, and each member with no figures.
UNFILLED = {
    **dict.fromkeys(["members", "users", "open-trades", "curves"], (None, {("no_rows", None)})),
    "trm": (None, {("no_rates", None)}),
    "limits": (12, set()),
    "participation": (None, {("bad_value", "C (Ventanas)"), ("bad_value", "D (Participó)")}),
}


@pytest.mark.parametrize("kind", IMPORTERS)
def test_each_template_is_found_to_be_its_own_kind(venue, kind):
    venue.at("07:00")
    template = venue.browser("operator").get(f"/imports/{kind}/template.xlsx").getvalue()
    answer = venue.load(kind, template).json()
    faults = {(fault["code"], fault["column"]) for fault in answer.get("faults", ())}
    assert (answer.get("known"), faults) == UNFILLED[kind], answer


def test_in_market_hours_limits_wait_and_replace_those_that_were_waiting(venue):
    venue.at("09:00")
    venue.limit("CEIB", "ROBL", MILLION, at_close=True)
    answer = venue.load("limits", "Otorga,Contraparte,Mercado,Cupo\nCEIB,ROBL,Spot,9000000")
    assert answer.json()["warnings"] == ["Its limits wait for the close, at 13:00."]
    assert granted("spot", clock.now())["CEIB"]["ROBL"] == 20 * MILLION
    assert venue.load("limits", "Spot;ROBL;GUAD\nCEIB;9000000;").json()["known"] == 1
    venue.run_until("13:00")
    assert (granted("spot", clock.now())["CEIB"]["ROBL"], venue.faults()) == (9 * MILLION, [])


def test_a_member_imports_only_its_own_row_of_a_matrix(venue):
    venue.at("07:00")
    rows = files.matrix(CODES, "Cupos forward")
    rows[-1][1] = "not ours to mend"
    file = SimpleUploadedFile("m.csv", as_csv(rows).encode())
    shown = venue.browser("robl.risk").post("/limits/import/", {"file": file}).context["table"].rows
    assert [(g.counterparty, g.pool, g.amount) for g in shown] == [
        (code, "forward", 50 * MILLION) for code in ("CEIB", "GUAD")
    ]


def test_a_long_file_is_left_to_a_worker_and_checked_again(venue):
    venue.at("07:00")
    operator = venue.browser("operator")

    def queue(text):
        sent = {"file": SimpleUploadedFile("u.csv", text.encode()), "reason": "Moving in"}
        return operator.post(operator.post("/imports/users/", sent).url, follow=True)

    text = files.users(CODES, 51)
    assert "Being imported" in queue(text).text
    queue(text.replace("Riesgo", "Trader"))
    for _job in range(2):
        services.run_queued()
    second, first = Import.objects.all()
    assert (first.status, second.status) == ("done", "refused")
    assert "Row 5, column B" in operator.get(second.get_absolute_url()).text
    assert (User.objects.exclude(email="").count(), Member.objects.count()) == (51, 3)


def test_an_imported_trade_settles_and_changes_but_is_never_news(venue):
    first = venue.enact(values={"forward_limit_basis": "outstanding"}).effective_on
    eve = date(2026, 3, 16)
    venue.run_until("17:20", eve)  # the day is sealed
    client = "FW-2,Forward,,CEIB,1000,4100.50,2025-03-03,2026-03-17,Flores,800197268-4"
    assert venue.load("open-trades", f"{OPEN}{OLD_NDF}\n{client}").status_code == 200
    assert venue.api("ceib.trader").get("/api/v1/trades/").json()["results"] == []
    venue.at("09:00", first)
    old, sold = (venue.trade(code) for code in ("FW-1", "FW-2"))
    assert (old["provenance"], old["old_code"], old["late"]) == ("imported", "FW-1", False)
    assert venue.payments("CEIB", first) == [
        (sold["code"], "USD", "-1000.00"),
        (sold["code"], "COP", "4100500.00"),
    ]
    assert credit_at("forward", clock.now()).used("CEIB", "ROBL") == 6 * MILLION
    assert "Imported" in venue.browser("robl.risk").get("/trades/?q=fw-1").text
    assert venue.feed("CEIB") == venue.report("regulator", eve) == []

    assert venue.ask("correct", "FW-1", "CEIB", "ROBL", amount=5 * MILLION).status_code == 202
    venue.decide(who="operator")
    venue.ask(
        "terminate",
        venue.trade("FW-1")["replaced_by"],
        "CEIB",
        "ROBL",
        price="3720.00",
        amount=MILLION,
    )
    assert [(m["clase_mensaje"], m["old_code"]) for m in venue.feed("ROBL")][:2] == [
        (52, "FW-1"),
        (5, None),
    ]
    assert credit_at("forward", clock.now()).used("CEIB", "ROBL") == 4 * MILLION
    venue.run_until("17:15")
    assert venue.report("bulletin") == venue.report("bulletin", eve) == []
    assert (venue.curve()["points"], Alert.objects.count(), venue.faults()) == (None, 0, [])
    assert not Trade.objects.new_business().exists()


def test_imported_participation_decides_who_is_eligible(venue):
    venue.at("09:00")
    answer = venue.load(
        "participation", "Afiliado;Mes;Ventanas;Participó\nCEIB;2026-02;20;16\nROBL;02/2026;20;15"
    )
    assert "they took part in none: GUAD" in answer.json()["warnings"][0]
    venue.at("12:16")
    for code, points in {"CEIB": "19.00", "ROBL": "19.10", "GUAD": "19.20"}.items():
        venue.quote(code, ("1M", "bid", points))
    assert (
        venue.load("participation", "Afiliado,Ventanas,Participó\nROBL,20,20").json()["code"]
        == "window_open"
    )
    venue.run_until("13:00")
    fates = Publication.objects.first().reasons.quotes
    assert ([fate == "ineligible" for fate in fates], venue.faults()) == ([False, True, True], [])


def test_imported_curves_are_shown_as_such_and_verify_finds_one_altered(venue):
    venue.at("09:00")
    venue.load(
        "curves", "Fecha;Spot;1 mes;90 días\n09/03/2026;3.690,10;19,25;\n27/02/2026;;18,00;55,00"
    )
    curve = venue.api().get("/api/v1/curves/2026-03-09/").json()
    assert (
        curve["imported"],
        curve["details"]["1M"]["outright"],
        curve["details"]["1M"]["change"],
    ) == (True, "3709.35", "1.25")
    assert "imported, and not recomputable" in venue.browser().get("/curve/").text
    asked = [
        venue.api("operator").get("/api/v1/curves/2026-03-09/evidence/"),
        venue.api("operator").post(
            "/api/v1/curves/2026-03-09/corrections/", {"reason": "x", "spot": "3700"}
        ),
        venue.api("ceib.trader").post(
            "/api/v1/curves/2026-03-09/challenges/", {"tenor": "1M", "grounds": "x"}
        ),
    ]
    assert {answer.json()["code"] for answer in asked} == {"imported_curve"}
    records = venue.api("operator").get("/api/v1/curve-participation/").json()["results"]
    assert ({record["last_month"]["windows"] for record in records}, venue.faults()) == ({0}, [])
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        cursor.execute("UPDATE curves_publication SET spot = 3690.11 WHERE spot IS NOT NULL")
        cursor.execute("RESET session_replication_role")
    assert venue.faults() == ["Curve 2026-03-09 v1 is not what was imported."]


def test_a_row_with_one_cell_is_not_left_out_in_silence(venue):
    venue.at("07:00")
    rows = "Afiliado,Usuario,Roles\nCEIB,a,Trader\n,b,\n,,Riesgo\nCEIB,c,Trader"
    answer = venue.load("users", rows, dry_run=True).json()
    assert answer["new"] == 2
    assert [("Row 3" in text, "Row 4" in text) for text in answer["warnings"]] == [
        (True, False),
        (False, True),
    ]
