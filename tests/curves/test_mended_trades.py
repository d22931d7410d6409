"""A curve follows a mended trade: by itself until it is final, then by an offered correction."""

from curves.models import CorrectionOffer, Publication
from matching.models import Trade
from tests.venue import MILLION, TODAY


def offers(venue):
    return venue.api("operator").get("/api/v1/curve-offers/?status=open").json()["results"]


def take_the_offer(venue):
    (offer,) = offers(venue)
    page = venue.browser("operator").get(f"/admin/curves/correctionoffer/{offer['id']}/change/")
    assert "What changes in the curve" in page.text
    url = f"/api/v1/curve-offers/{offer['id']}/propose/"
    proposed = venue.api("operator").post(url, {"reason": "Mended"}).json()
    venue.api("operator2").post(f"/api/v1/curve-corrections/{proposed['id']}/approve/")
    assert (offers(venue), venue.faults()) == ([], [])


def test_before_it_is_final_it_follows_by_itself(venue):
    venue.at("12:20")
    trade = venue.forward("CEIB", "ROBL", "29.00")
    venue.run_until("12:30")
    venue.ask("correct", trade, "CEIB", "ROBL", points="19.00", price="3719.00")
    venue.run_until("13:00")
    assert (venue.curve()["points"], offers(venue)) == ("19.00", [])


def test_a_correction_can_bring_in_a_trade_that_the_band_had_left_out(venue):
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "19.00")
    terms = {"product": "ndf", "tenor": "1M", "price": "3721.00", "points": "210.00"}
    slipped = venue.register("CEIB", counterparty="GUAD", **terms)
    venue.run_until("14:00")
    venue.ask("correct", slipped, "CEIB", "GUAD", points="21.00")
    venue.decide()
    assert venue.curve()["points"] == "19.00"
    assert "See the correction" in venue.notices("operator")[-1]
    take_the_offer(venue)
    assert venue.curve()["points"] == "20.00"

    # And its own annulment takes it out again.
    shown = venue.intervene(kind="annul_trades", trades=[venue.trade(slipped)["replaced_by"]])
    assert shown["1M"] == ("20.00", "19.00")
    take_the_offer(venue)
    assert venue.curve()["points"] == "19.00"


def test_an_annulled_fraction_of_a_cross_or_a_trade_leaves_its_weight(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "10.00"))
    venue.quote("ROBL", ("1M", "ask", "10.00"))
    trade = venue.forward("CEIB", "ROBL", "20.00", 5 * MILLION)
    venue.run_until("14:00")
    for whole, points in [(Trade.objects.get(origin="curve"), "18.33"), (trade, "15.00")]:
        split = venue.ask("split", whole, "CEIB", "ROBL", amounts=[4 * MILLION, MILLION])
        venue.intervene(kind="annul_trades", trades=[split.json()["fractions"][0]["code"]])
        take_the_offer(venue)
        assert venue.curve()["points"] == points


def test_the_spot_leg_follows_the_trade_that_set_it_even_if_the_step_is_late(venue):
    venue.run_until("12:50")
    venue.order("ROBL", "sell", "3790.00")
    order = venue.order("CEIB", "buy", "3790.00")
    venue.at("13:05")
    venue.intervene(kind="annul_trades", order=order.pk)
    venue.catch_up()
    assert str(Publication.objects.first().spot) == "3790.00"
    take_the_offer(venue)
    assert str(Publication.objects.first().spot) == "3700.00"


def test_a_trade_that_fed_nothing_offers_nothing_and_an_offer_can_be_declined(venue):
    venue.at("09:00")
    counted, small = (venue.forward("CEIB", "ROBL", "19.00", amount) for amount in (MILLION, 5))
    venue.run_until("14:00")
    venue.intervene(kind="annul_trades", trades=[small.code])
    assert offers(venue) == []
    venue.intervene(kind="annul_trades", trades=[counted.code])
    url = f"/api/v1/curve-offers/{CorrectionOffer.objects.get().pk}/decline/"
    assert venue.api("operator").post(url, {"reason": "Too late"}).json()["status"] == "declined"
    assert venue.curve(on=TODAY)["points"] == "19.00"
