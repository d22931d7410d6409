import json

from playwright.sync_api import expect

from matching.regional import services, signing
from matching.regional.models import QuoteRequest


def test_a_forward_is_registered_confirmed_and_split(venue, visit):
    venue.at("09:00")
    page = visit("ceib.trader", "/trades/register/")
    page.get_by_label("Producto").select_option("ndf")
    page.get_by_label("Compra").check()
    page.get_by_label("Monto (USD)").fill("3.000.000")
    page.get_by_label("Precio").first.fill("3.719,00")
    page.get_by_label("Otro afiliado").select_option("ROBL")
    page.get_by_label("Plazo").select_option("1M")
    page.get_by_label("Puntos forward").fill("19,00")
    page.get_by_role("button", name="Registrar una operación").click()
    expect(page.locator(".record")).to_contain_text("10/04/2026")

    other = visit("robl.backoffice", "/inbox/")
    other.get_by_role("link", name="Confirmar", exact=True).click()
    other.get_by_role("button", name="Confirmar").click()
    other.get_by_role("link", name="Fraccionar", exact=True).click()
    other.get_by_label("Montos").fill("1.000.000\n2.000.000")
    other.get_by_role("button", name="Fraccionar").click()
    expect(other.get_by_text("Se le pidió el consentimiento")).to_be_visible()

    page.goto("/inbox/")
    page.get_by_role("link", name="Fraccionar", exact=True).click()
    page.get_by_role("button", name="Fraccionar").click()
    expect(page.get_by_role("row", name="2.000.000 3.719,00 10/04/2026 Vigente")).to_be_visible()
    page.goto("/reports/statement/")
    expect(page.get_by_role("row", name="NDF Compra 1 3.000.000")).to_be_visible()


def test_a_trader_watches_a_regional_answer_arrive(venue, visit):
    venue.at("09:00")
    secret = venue.partner("http://127.0.0.1/").partner.secret
    page = visit("ceib.trader", "/regional/")
    page.get_by_label("A quién preguntar").select_option(index=1)
    page.get_by_label("Monto (USD)").fill("500.000")
    page.get_by_role("button", name="Pedir cotización").click()
    expect(page.get_by_role("row", name="Enviándose")).to_be_visible()

    body = json.dumps({"id": str(QuoteRequest.objects.get().uuid), "bid": "940.10"}).encode()
    services.take_answer(headers=signing.sign("answer", "CL", secret, body), body=body)
    expect(page.get_by_role("row", name="500.000 940,10")).to_be_visible()


def test_the_bulletin_fits_a_laptop_and_names_every_bar_on_a_phone(venue, visit):
    venue.at("09:00")
    venue.register("CEIB", counterparty="GUAD", amount=15_000_000)
    for product in ("forward", "ndf", "swap"):
        venue.register("CEIB", counterparty="GUAD", product=product, tenor="1M", points="19.00")
    laptop = visit("ceib.trader", "/reports/", viewport={"width": 1366, "height": 768})
    assert laptop.locator(".scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    phone = visit("ceib.trader", "/reports/", viewport={"width": 390, "height": 800})
    assert phone.locator("canvas").evaluate("c => Chart.getChart(c).scales.x.ticks.length") == 4
