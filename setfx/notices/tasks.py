from setfx.celery import app
from setfx.notices import delivery


@app.task
def deliver_mail() -> None:
    delivery.deliver()
