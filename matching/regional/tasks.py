from matching.regional import link
from setfx.celery import app


@app.task(queue="outbound")
def send_requests(partner_id: int) -> None:
    link.send_due(partner_id)
