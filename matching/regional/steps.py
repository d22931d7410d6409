from datetime import datetime

from matching.regional import link
from matching.regional.tasks import send_requests
from setfx.core import broker
from setfx.schedule.registry import whenever


@whenever(lambda now: link.due())
def send_regional_requests(now: datetime) -> None:
    for partner_id in set(link.due().values_list("to__partner", flat=True)):
        broker.offer(send_requests, partner_id)
