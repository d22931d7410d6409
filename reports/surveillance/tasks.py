from reports.surveillance import services
from setfx.celery import app
from setfx.core import clock
from setfx.members.models import User


@app.task
def surveil() -> None:
    services.surveil(on=clock.today(), actor=User.objects.system(), wait=False)
