"""A figure that is far from its nearest known value is questioned, by every route."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curves.models import Correction, Publication
from limits.models import Limit
from matching.models import Termination, Trade
from matching.services.clients import Identity, save_client
from tests.forms import OpenForm
from tests.venue import MILLION, TODAY

CLIENT = {"name": "Flores", "other_id": "1"}
NDF = {"product": "ndf", "tenor": "1M", "price": "3709.00", "points": "9.00", "client": CLIENT}
HEADER = "Producto;Punta;Monto;Precio;Cliente;Otra identificación\n"


def previewed(venue, rows):
    trader, file = (
        venue.browser("ceib.trader"),
        SimpleUploadedFile("a.csv", (HEADER + rows).encode()),
    )
    return OpenForm(trader, "/trades/import/apply/", trader.post("/trades/import/", {"file": file}))


def test_a_termination_shows_its_sum_and_questions_its_price_before_it_binds(venue):
    venue.at("09:00")
    code = venue.register("CEIB", amount=10 * MILLION, **NDF)
    form = OpenForm(venue.browser("ceib.backoffice"), f"/trades/{code}/terminate/")
    asked = form.send(price="3790.00", reason="Asked")
    assert "you receive COP 810,000,000.00" in asked.text
    assert "3,790.00 is 2.18 % from the price" in asked.text
    assert not Termination.objects.exists()
    asked.insist()
    assert Termination.objects.count() == 1


def test_a_vast_registration_is_questioned_by_page_file_and_api(venue):
    venue.at("09:00")
    terms = {"product": "spot", "side": "buy", "amount": 3_690_000_000, "price": "3700.00"}
    page = OpenForm(venue.browser("ceib.trader"), "/trades/register/").send(**terms, **CLIENT)
    file = previewed(venue, "spot;compra;3690000000;3700,00;Flores;1").send()
    assert not Trade.objects.exists()
    api = venue.api("ceib.trader").post("/api/v1/trades/", terms | {"client": CLIENT})
    for said in (page.text, file.text, str(api.json()["warnings"])):
        assert "USD 3,690,000,000, which is more than USD 100,000,000" in said


def test_a_maturity_decades_away_is_questioned(venue):
    venue.at("09:00")
    code = venue.register("CEIB", **NDF)
    form = OpenForm(venue.browser("ceib.backoffice"), f"/trades/{code}/modify/")
    assert "46 years after" in form.send(maturity="2072-05-13", reason="Roll").text
    assert venue.trade(code)["state"] == "standing"


def test_a_corrections_spot_leg_is_questioned_of_both_operators(venue):
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "19.00")
    venue.run_until("12:30")
    url = f"/admin/curves/publication/{Publication.objects.get().pk}/correct/"
    asked = OpenForm(venue.browser("operator"), url).send(spot="369.07", reason="A slip")
    assert "The spot leg, 369.07, is" in asked.text
    asked.insist()
    url = f"/admin/curves/correction/{Correction.objects.get().pk}/approve/"
    assert "The spot leg, 369.07, is" in OpenForm(venue.browser("operator2"), url).send().text
    assert Publication.objects.count() == 1


@pytest.mark.parametrize("amount", [50, 370_000_000_000])
def test_a_limit_is_shown_and_one_far_from_it_is_questioned(venue, amount):
    before, doubt = Limit.objects.count(), f"is USD 20,000,000, and would be USD {amount:,}"
    form = OpenForm(venue.browser("ceib.risk"), "/limits/set/?counterparty=ROBL&pool=spot")
    assert "20,000,000" in form.text
    assert (doubt in form.send(amount=amount).text, Limit.objects.count()) == (True, before)
    answer = venue.api("ceib.risk").put("/api/v1/limits/spot/ROBL/", {"amount": amount})
    assert doubt in answer.json()["warnings"][0]


def test_the_answer_to_a_files_question_holds_whatever_reason_is_then_typed(venue):
    risk, file = (
        venue.browser("ceib.risk"),
        SimpleUploadedFile("a.csv", b"Contraparte,Spot\nROBL,900000000"),
    )
    form = OpenForm(risk, "/limits/import/apply/", risk.post("/limits/import/", {"file": file}))
    form.insist(reason="Committee")
    assert Limit.objects.filter(amount=900_000_000).exists()


def test_tomorrows_official_rate_is_questioned_before_it_can_have_formed(venue):
    venue.at("10:19")
    form = OpenForm(venue.browser("operator"), "/trm/add/")
    asked = form.send(since=date(2026, 3, 11), rate="3700.10", reason="Published")
    assert "can't be known before 13:00" in asked.text


def test_a_closure_has_no_default(venue):
    form = OpenForm(venue.browser("operator"), "/admin/schedule/calendaroverride/add/")
    assert "runs" in form.send(date="2026-06-02", reason="x").page.context["form"].errors


def test_a_file_sent_again_with_one_more_row_registers_only_that(venue):
    venue.at("09:00")
    row = "spot;compra;1000000;3700,00;Flores;1\n"
    previewed(venue, row).send()
    said = previewed(venue, f"{row}spot;venta;2000000;3700,00;Flores;1").send().text
    assert "Trades registered: 1. Rows that had been registered before: 1." in said
    assert Trade.objects.filter(day=TODAY).count() == 2


def test_a_listed_id_under_another_name_is_questioned(venue):
    venue.at("09:00")
    save_client(identity=Identity("Flores", other_id="1"), actor=venue.user("ceib.trader"))
    assert "and not for “Cafetal”" in previewed(venue, "spot;compra;1000000;3700,00;Cafetal;1").text
