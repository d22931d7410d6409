from datetime import date

from setfx.notices.models import Notice


def test_members_are_reminded_and_warned_before_they_lose_eligibility(venue):
    """From the 10th, March has 15 windows: 12 are needed, so 3 can be missed."""
    margins, warnings = [], []
    for day in (10, 11, 12, 13, 16):
        venue.at("12:15", date(2026, 3, day))
        venue.catch_up()
        venue.quote("CEIB", ("1M", "bid", "19.00"))
        venue.at("17:00")
        venue.catch_up()
        (record,) = venue.api("guad.risk").get("/api/v1/curve-participation/").json()["results"]
        margins.append(record["can_miss"])
        warnings.append(venue.user("guad.member_admin").notices.count())
    assert (margins, warnings) == ([2, 1, 0, -1, -2], [0, 1, 2, 3, 3])
    assert (record["member"], record["eligible"], record["remaining"]) == ("GUAD", True, 10)
    assert [n.texts["en"] for n in venue.user("ceib.trader").notices.all()] == [
        "The quote window is open until 12:25."
    ] * 5

    venue.at("09:00", date(2026, 4, 1))
    everyone = venue.api("operator").get("/api/v1/curve-participation/").json()["results"]
    assert {r["member"]: r["eligible"] for r in everyone} == {
        "CEIB": True,
        "ROBL": False,
        "GUAD": False,
    }
    assert "100 % (5/5)" in venue.browser("ceib.trader").get("/participation/").text


def test_no_reminder_goes_out_once_the_window_is_over(venue):
    venue.at("12:26")
    venue.catch_up()
    assert not Notice.objects.exclude(user__member=None).exists()
