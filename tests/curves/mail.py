"""Messages as mail programs write them and mail servers stamp them."""

from email.message import EmailMessage
from email.utils import format_datetime, make_msgid

from django.core.files.uploadedfile import SimpleUploadedFile

from curves.mailbox import addresses
from curves.mailbox.intake import DEMO_SERVER
from setfx.core import clock

SENDER = "mesa@ceib.example"
PASS = f"{DEMO_SERVER}; dkim=pass header.d=ceib.example; dmarc=pass header.from=ceib.example"


def register(venue, code):
    email = f"mesa@{code.lower()}.example"
    admin, trader = venue.user(f"{code}.member_admin"), venue.user(f"{code}.trader")
    added = addresses.add_address(trader=trader, email=email, actor=admin)
    return addresses.confirm_address(token=addresses.token_for(added))


def written(
    text="", *, html=None, files=(), results=PASS, sender=SENDER, subject="Curva", **headers
):
    """Each file is a name, its content and, unless it is plain bytes, its type."""
    message = EmailMessage()
    if results:
        message["Authentication-Results"] = results
    message["From"], message["Subject"] = sender, subject
    for name, value in ({"Message_ID": make_msgid(domain="ceib.example")} | headers).items():
        message[name.replace("_", "-")] = value
    message.set_content(text)
    if html:
        message.add_alternative(html, subtype="html")
    for name, content, *kind in files:
        maintype, subtype = (*kind, "application/octet-stream")[0].split("/")
        message.add_attachment(content, maintype, subtype, filename=name)
    return message


def stamped(message, at=None):
    received = f"Received: from a by {DEMO_SERVER};\n\t{format_datetime(at or clock.now())}\n"
    return received.encode() + bytes(message)


def post(venue, data, **form):
    form["file"] = SimpleUploadedFile("saved.eml", data)
    return venue.api("operator").post("/api/v1/curve-submissions/mail/", form, format="multipart")


def hand_in(venue, message, at=None):
    return post(venue, stamped(message, at)).json()
