from reports.rehearsals import services
from setfx.celery import app


@app.task
def rehearse() -> None:
    services.rehearse_waiting()
