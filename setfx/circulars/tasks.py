from setfx.celery import app
from setfx.circulars.services import publishing
from setfx.members.models import User


@app.task
def publish_due() -> None:
    publishing.publish_due(actor=User.objects.system())
