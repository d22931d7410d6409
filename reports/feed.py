"""Each member's numbered messages: one for every event of each of its trades."""

from datetime import datetime
from itertools import groupby
from typing import Any

from django.db.models import Exists, QuerySet
from django.dispatch import receiver

from matching.models.terminations import termination_of
from matching.products import PRODUCTS
from matching.signals import trades_changed
from reports.closing import file_date
from reports.models import FeedMessage
from setfx.core import sql
from setfx.core.market_lock import at_the_lock
from setfx.core.models import Venue
from setfx.core.periods import BOGOTA
from setfx.members.models import Member

CLASSES = {"made": 5, "cleared": 42, "annulled": 52, "split": 52}
FLAT_FILE_CLASSES = {**CLASSES, "annulled": 50, "split": 50}
MARKETS = {name: rules.market_code for name, rules in PRODUCTS.items()}
CLEARED = 16

# Each member's last number is read once. Read for each row, it would scan the rows just inserted.
_NUMBER = """
    WITH told AS (
        SELECT party.id AS member_id, event.id AS event_id, event.at
        FROM matching_tradeevent AS event
            JOIN matching_trade AS trade ON trade.id = event.trade_id,
            LATERAL (VALUES (trade.buyer_id), (trade.seller_id)) AS party (id)
        WHERE event.id = ANY(%s::bigint[]) AND event.kind = ANY(%s::text[]) AND party.id IS NOT NULL
    ), last AS MATERIALIZED (
        SELECT member_id,
            (SELECT max(seq) FROM reports_feedmessage WHERE member_id = party.member_id) AS seq
        FROM (SELECT DISTINCT member_id FROM told) AS party
    )
    INSERT INTO reports_feedmessage (member_id, seq, date, event_id)
    SELECT member_id,
        coalesce(last.seq, 0) + row_number() OVER (PARTITION BY member_id ORDER BY event_id),
        coalesce(%s::date, (at AT TIME ZONE 'America/Bogota')::date),
        event_id
    FROM told JOIN last USING (member_id)
"""


@receiver(trades_changed)
def _have_numbered(event_ids: list[int], mended_at: datetime | None = None, **_signal: Any) -> None:
    at_the_lock(_number, *((event_id, mended_at) for event_id in event_ids))


def _number(events: list[tuple[int, datetime | None]]) -> None:
    """Number events. Under the market's lock, the numbers have no gaps and follow commit order."""
    dates = {at: at and file_date(at) for at in {at for _event_id, at in events}}
    for on, own in groupby(events, lambda event: dates[event[1]]):
        sql.query(_NUMBER, [event_id for event_id, _at in own], list(CLASSES), on)


def messages_of(member: Member) -> QuerySet[FeedMessage]:
    related = ("member", *(f"event__trade__{name}" for name in ("buyer", "seller", "parent")))
    own = FeedMessage.objects.filter(member=member).select_related(*related).order_by("seq")
    return own.annotate(is_of_a_practice_copy=Exists(Venue.objects.filter(is_rehearsal=True)))


def fields_of(message: FeedMessage) -> dict[str, Any]:
    """Give all that a message says. The feed gives it as JSON, and the flat file as a record."""
    event, member = message.event, message.member
    trade = event.trade
    other, parent, ended = trade.counterparty_of(member), trade.parent, termination_of(event)
    at, executed_at = event.at.astimezone(BOGOTA), trade.executed_at.astimezone(BOGOTA)
    born_of = parent.executed_at.astimezone(BOGOTA) if parent and event.kind == "made" else None
    return {
        "seq": message.seq,
        "tipo": "orden_transaccion",
        "clase_mensaje": CLASSES[event.kind],
        "mercado": MARKETS[trade.product],
        "banderas_transaccion2": CLEARED if event.cleared else 0,
        "bandera_postura_mercado": "F" if event.kind == "split" else None,
        "origen_postura": "F" if born_of else None,
        "referencia": parent.code if parent and born_of else None,
        "vencimiento_real": born_of and born_of.date(),
        "hora_cierre_subasta": born_of and born_of.time().replace(microsecond=0),
        "code": trade.code,
        "event_date": at.date(),
        "event_time": at.time().replace(microsecond=0),
        "date": executed_at.date(),
        "time": executed_at.time().replace(microsecond=0),
        "member": member.code,
        "product": trade.product,
        "side": trade.side_of(member),
        "counterparty": other.code if other else None,
        "counterparty_name": other.name if other else trade.client_name,
        "counterparty_id": other.nit if other else trade.client_nit or trade.client_other_id,
        "price": trade.price,
        "amount": trade.amount,
        "value_date": trade.value_date,
        "points": trade.points,
        "near_date": trade.near_date,
        "near_price": trade.near_price,
        "cause": event.cause or None,
        "related_code": event.other_code or None,
        "old_code": trade.old_code or None,
        "rehearsal": "ENSAYO" if getattr(message, "is_of_a_practice_copy", False) else None,
        "termination_price": ended and ended.price,
        "terminated_amount": ended and ended.amount,
    }
