from setfx.celery import app
from setfx.imports import fetching, services


@app.task
def run_imports() -> None:
    services.run_queued()


@app.task(queue="outbound")
def fetch_rates() -> None:
    fetching.fetch_if_due()
