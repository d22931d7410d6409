import zipfile

from playwright.sync_api import expect

from limits.services import cut_counterparty
from tests.browser.pages import press
from tests.venue import MILLION, TODAY


def test_compliance_traces_a_cut_replays_an_alert_and_exports_a_case(venue, visit):
    venue.at("10:00")
    venue.order("CEIB", "buy", amount=5 * MILLION, peak=MILLION)
    pair = {"member": venue.member("CEIB"), "counterparty": venue.member("GUAD")}
    cut_counterparty(actor=venue.user("ceib.risk"), reason="Failed to settle", **pair)
    venue.order("GUAD", "sell")
    venue.at("10:05")
    venue.alert()

    page = visit("compliance", "/admin/", locale="en")
    page.get_by_role("link", name="Audit trail").click()
    page.get_by_label("Search this list").fill("settle")
    press(page, "Filter")
    press(page, "Counterparty cut")
    for fact in ("ceib.risk", "Failed to settle", "10 Mar 2026 10:00"):
        expect(page.locator(".record")).to_contain_text(fact)

    page.get_by_role("link", name="Alerts", exact=True).click()
    page.get_by_role("link", name="Trade away from the market").click()
    expect(page.locator(".step-title")).to_contain_text(
        "at 3,990.00 when the market was at 3,700.00"
    )
    page.wait_for_function(
        "() => Chart.getChart(document.querySelector('canvas'))?.data.labels.length"
    )
    alert = page.url
    press(page, "Open in the replay")
    expect(page.get_by_text("The pair CEIB and GUAD had been cut.").last).to_be_visible()
    expect(page.get_by_role("cell", name="4,000,000")).to_be_visible()
    expect(page.locator("#suspects tbody tr").first).to_be_in_viewport()
    press(page, "Step back")
    expect(page.locator("#told")).to_have_text("CEIB cuts GUAD.")
    press(page, "Step forward")
    expect(page.locator("#told")).to_contain_text("GUAD enters order")

    page.goto(alert)
    press(page, "Escalate")
    page.get_by_label("Reason").fill("No margin explains it")
    press(page, "Escalate")
    with page.expect_download() as download:
        press(page, "Export the evidence pack")
    names = zipfile.ZipFile(download.value.path()).namelist()
    assert names == [f"journal-{TODAY}.jsonl", "case.pdf", "SHA256SUMS"]
