from random import Random

from setfx.celery import app
from setfx.core import clock
from setfx.demo import robots
from setfx.schedule.days import current_day


@app.task
def play() -> None:
    now, dice = clock.now(), Random()
    day = current_day(now)
    if day.market_hours and now in day.market_hours and dice.random() < 0.6:
        robots.trade(day, now, dice, robots=1, orders=1)
    robots.quote(day, now, last_call=False)
