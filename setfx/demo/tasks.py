from random import Random

from matching.selectors.books import open_calls
from setfx.celery import app
from setfx.core import clock
from setfx.demo import robots
from setfx.schedule.days import current_day


@app.task
def play() -> None:
    now, dice = clock.now(), Random()
    day = current_day(now)
    if day.market_hours and now in day.market_hours:
        if dice.random() < 0.6:
            robots.trade(day, now, dice, robots=1, orders=1)
        if dice.random() < 0.03 and not open_calls(day, now):
            robots.convene(day, now, dice)
        if dice.random() < 0.01:
            robots.serve_clients(day, now, dice)
        if dice.random() < 0.0005:
            robots.deal_forward(day, now, dice)
    robots.quote(day, now, last_call=False)
