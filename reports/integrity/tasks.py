from contextlib import suppress

from reports.integrity import services
from setfx.audit import seals
from setfx.celery import app


@app.task
def seal() -> None:
    with suppress(seals.Busy):  # the next one covers the same rows
        seals.seal()


@app.task
def verify() -> None:
    services.verify_waiting()
