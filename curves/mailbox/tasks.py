from curves.mailbox import imap
from curves.mailbox.health import own_mailbox
from setfx.celery import app


@app.task(queue="outbound")
def read_mailbox() -> None:
    if account := own_mailbox():
        imap.read_new_messages(account)
