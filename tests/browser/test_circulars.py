from datetime import date

from playwright.sync_api import expect

from setfx.circulars.regulation import Change
from tests.browser.pages import press
from tests.venue import TODAY


def test_a_circular_goes_from_draft_to_acknowledgement(venue, visit):
    venue.enact([Change("2.1", "add", "Lote", "El lote es grande.", "Nuevo")], effective_on=TODAY)
    author = visit("operator", "/circulars/", locale="en")
    press(author, "New draft")
    author.get_by_label("Subject").fill("Un lote menor")
    author.get_by_label("Text", exact=True).fill("Baja el **lote**.")
    expect(author.locator("#preview strong")).to_have_text("lote")
    author.get_by_label("Signed by").fill("Gerencia")
    author.get_by_label("In force from").fill("2026-03-09")
    press(author, "Save")
    expect(author.locator(".errorlist")).to_contain_text("before it is published")
    expect(author.get_by_label("Text", exact=True)).to_have_value("Baja el **lote**.")
    author.get_by_label("In force from").fill("2026-03-16")
    press(author, "Save")
    expect(author.get_by_text("The draft is saved.")).to_be_visible()
    address = author.url

    press(author, "Change an article")
    author.get_by_label("choose it first").select_option("2.1")
    press(author, "Choose")
    expect(author.get_by_label("Amend it")).to_be_checked()
    author.get_by_label("Text", exact=True).fill("El lote es menor.")
    author.get_by_label("Explanation").fill("Lo pidieron las mesas.")
    press(author, "Save")
    expect(author.locator("del")).to_have_text("grande")
    press(author, "Set parameters")
    author.get_by_label("Lot size", exact=True).fill("100,000")
    press(author, "Save")
    press(author, "Attach a file")
    file = {"name": "anexo.txt", "mimeType": "text/plain", "buffer": b"Anexo"}
    author.get_by_label("File").set_input_files(file)
    press(author, "Save")
    press(author, "Open to members' comments")
    author.get_by_label("Last day").fill("2026-03-10")
    press(author, "Open to members' comments")
    expect(author.get_by_text("Members can now comment.")).to_be_visible()

    member = visit("ceib.risk")
    member.locator("#latest-notice").click()
    press(member, "Enviar un comentario")
    member.get_by_label("Comentario").fill("¿Y las convocatorias?")
    press(member, "Enviar")
    expect(member.get_by_text("¿Y las convocatorias?")).to_be_visible()
    author.reload()
    press(author, "Answer a comment")
    author.get_by_label("Answer").fill("No cambian.")
    press(author, "Save")
    expect(author.get_by_text("No cambian.").first).to_be_visible()

    venue.at("09:00", date(2026, 3, 11))
    approver = visit("operator2", address, locale="en")
    for step in ("Approve", "Approve", "Publish", "Publish"):
        press(approver, step)
        approver.wait_for_load_state()
    expect(approver.locator("h1")).to_contain_text("Circular 002")
    expect(approver.get_by_text("Not yet", exact=True)).to_have_count(3)

    member.goto("/")
    member.get_by_role("link", name="Circular 002").click()
    expect(member.get_by_text("No cambian.")).to_be_visible()
    press(member, "Acusar recibo")
    expect(member.get_by_role("status")).to_be_visible()
    approver.reload()
    expect(approver.get_by_text("Not yet", exact=True)).to_have_count(2)
