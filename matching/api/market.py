import datetime as dt
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching import selectors
from matching.engine.rules import BOOKS
from matching.models import JournalEntry
from matching.services.prices import set_reference_price
from matching.views.market import journal_file
from setfx.core import clock, errors
from setfx.core.api.fields import AmountField, PriceField, Reason
from setfx.core.api.views import Endpoint
from setfx.core.models import is_demo
from setfx.core.roles import DESK, EVERYONE, OPERATORS, SUPERVISORS
from setfx.schedule.days import current_day
from setfx.schedule.selectors import market_states

_STATES = ["open", "halted", "closed"]


class MarketsSerializer(serializers.Serializer):
    spot = serializers.ChoiceField(_STATES)
    next_day = serializers.ChoiceField(_STATES)


class StatusSerializer(serializers.Serializer):
    now = serializers.DateTimeField()
    reference_price = PriceField(allow_null=True)
    markets = MarketsSerializer()
    demo = serializers.BooleanField()


def _status() -> dict[str, Any]:
    now = clock.now()
    return {
        "now": now,
        "reference_price": selectors.reference_price(now),
        "markets": market_states(current_day(now), now),
        "demo": is_demo(),
    }


class Status(Endpoint):
    """The venue's clock, the reference price, and whether each market is open."""

    readers = EVERYONE
    serializer_class = StatusSerializer

    def get(self, request: Request) -> Response:
        return self.answer(_status())


class NewReference(Reason):
    price = PriceField()


class Reference(Endpoint):
    """Set the reference price."""

    writers = OPERATORS
    serializer_class = StatusSerializer

    @extend_schema(request=NewReference)
    def put(self, request: Request) -> Response:
        set_reference_price(actor=self.user, **self.read(NewReference))
        return self.answer(_status())


class BookRowSerializer(serializers.Serializer):
    price = PriceField()
    visible = AmountField()
    all_or_none = serializers.BooleanField()
    order = serializers.IntegerField(allow_null=True, help_text="Only on the caller's own orders.")
    member = serializers.CharField(allow_null=True, help_text="Only on the caller's own orders.")


class BookSerializer(serializers.Serializer):
    buy = BookRowSerializer(many=True)
    sell = BookRowSerializer(many=True)


class Book(Endpoint):
    """The resting orders of `spot`, `next_day_1`, `next_day_2` or `next_day_3`, best first."""

    readers = (*DESK, *SUPERVISORS)
    serializer_class = BookSerializer

    def get(self, request: Request, book: str) -> Response:
        if book not in BOOKS:
            raise errors.nothing_here()
        now = clock.now()
        return self.answer(selectors.book_seen_by(self.user, book, current_day(now), now))


class Journal(Endpoint):
    """A day's journal, as the JSON Lines that `setfx replay` reads."""

    readers = SUPERVISORS

    @extend_schema(responses={(200, "application/jsonl"): bytes})
    def get(self, request: Request, date: dt.date) -> Any:
        if not JournalEntry.objects.filter(day=date).exists():
            raise errors.nothing_here()
        return journal_file(date)
