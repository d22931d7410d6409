from datetime import datetime

from setfx.notices import delivery
from setfx.notices.tasks import deliver_mail
from setfx.schedule.registry import every_tick


@every_tick
def send_mail(now: datetime) -> None:
    if delivery.due().exists() and delivery.can_send():
        deliver_mail.apply_async(expires=5)
