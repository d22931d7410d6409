from curves.models import Publication
from curves.services.crosses import cross_arrivals
from curves.services.subscribers import mail_publication
from setfx.celery import app
from setfx.core import clock
from setfx.schedule.days import current_day


@app.task
def mail_curves() -> None:
    for publication in Publication.objects.filter(mailing=None).order_by("id"):
        mail_publication(publication)


@app.task
def cross_waiting() -> None:
    cross_arrivals(current_day(clock.now()))
