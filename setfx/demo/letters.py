"""E-mails with quotes, as a member's trader would send them and a mail server would stamp them."""

from email.message import EmailMessage
from email.utils import make_msgid

from curves.mailbox import addresses, intake, usual
from curves.mailbox.models import Letter
from curves.selectors.published import last_points
from setfx.core import clock
from setfx.core.money import from_cents
from setfx.demo import cast, robots
from setfx.fx.tenors import TENORS
from setfx.members.models import User
from setfx.schedule.days import current_day

KINDS = ("sound", "doubtful", "forged")
_BANNER = "CORREO EXTERNO: no abra enlaces que no esperaba."


def address_of(code: str) -> str:
    return f"mesa@{code.lower()}.example"


def register_addresses() -> None:
    usual.list_line(text=_BANNER, actor=User.objects.get(username="operator"))
    for code in cast.PLAYABLE:
        admin, trader = (
            User.objects.get(username=f"{code.lower()}.{r}") for r in ("member_admin", "trader")
        )
        address = addresses.add_address(trader=trader, email=address_of(code), actor=admin)
        addresses.confirm_address(token=addresses.token_for(address))


def send(kind: str, code: str = "CEIB") -> Letter:
    now, sender = clock.now(), address_of(code)
    day, message = current_day(now), EmailMessage()
    verdict = "fail" if kind == "forged" else "pass"
    result = f"dmarc={verdict} header.from={sender.partition('@')[2]}"
    message["Authentication-Results"] = f"{intake.own_server()}; {result}"
    message["From"], message["To"], message["Subject"] = (
        sender,
        "curva@example.com",
        "Curva forward",
    )
    message["Message-ID"] = make_msgid(domain="demo.invalid")
    last = last_points(day.date)
    middles = {t: last.get(t, from_cents(robots.usual_points(t, day))) for t in TENORS[2:6]}
    lines = [f"{tenor} {middle - 1} / {middle + 1} x 10MM" for tenor, middle in middles.items()]
    text = [_BANNER, "Buenos días:", "", *lines, "", "Saludos,", f"Mesa de dinero, {code}"]
    if kind == "doubtful":
        text += ["Calle 7D # 43A-20, Medellín"]
    message.set_content("\n".join(text))
    return intake.take(message.as_bytes(), arrived=now, actor=User.objects.system()).letter
