from datetime import date, timedelta

from setfx.fx.business_days import Calendar, Opening, usual_opening
from setfx.fx.tenors import tenor_date
from tests.support import CASES

USUAL = Calendar({})


def test_spot_closes_on_the_weekdays_with_no_official_rate():
    days = (date(2022, 1, 1) + timedelta(n) for n in range(1096))
    closed = [str(day) for day in days if day.weekday() < 5 and not usual_opening(day).spot]
    assert closed == (CASES / "spot-closed-weekdays.txt").read_text().split()


def test_next_day_runs_on_a_us_holiday_but_not_at_the_year_s_end():
    assert usual_opening(date(2026, 11, 26)) == Opening(spot=False, next_day=True)
    assert usual_opening(date(2026, 12, 31)) == Opening(spot=False, next_day=False)


def test_a_us_holiday_on_a_saturday_leaves_the_friday_open():
    assert usual_opening(date(2026, 7, 3)).spot


def test_settlement_counts_spot_days():
    assert USUAL.add_spot_days(date(2026, 11, 25), 1) == date(2026, 11, 27)
    assert USUAL.add_spot_days(date(2026, 11, 25), 3) == date(2026, 12, 1)


def test_tenors_roll_by_modified_following():
    assert tenor_date("1W", date(2026, 3, 16), USUAL) == date(2026, 3, 24)  # past a holiday
    assert tenor_date("1M", date(2026, 4, 30), USUAL) == date(2026, 5, 29)  # back, within May
    assert tenor_date("1M", date(2026, 1, 30), USUAL) == date(2026, 2, 27)
