from curves.models import Publication
from curves.services.subscribers import mail_publication
from setfx.celery import app


@app.task
def mail_curves() -> None:
    for publication in Publication.objects.filter(mailing=None).order_by("id"):
        mail_publication(publication)
