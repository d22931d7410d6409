from setfx.celery import app
from setfx.notices import delivery


@app.task(queue="outbound")
def deliver_mail() -> None:
    delivery.deliver()
