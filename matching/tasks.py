from celery.worker import state

from matching.session import server
from setfx.celery import app


@app.task(queue="engine")
def run_session() -> None:
    """Run the day's session.

    It holds its worker until the day ends or the worker is told to stop.
    """
    server.serve(should_stop=lambda: state.should_stop is not None)
