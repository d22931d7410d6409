import datetime as dt
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.engine.rules import BOOKS
from matching.models import JournalEntry, Side, Trade
from matching.questions import about_reference_price
from matching.selectors import books
from matching.selectors.market import reference_price, tape
from matching.services.prices import set_reference_price
from matching.views.market import journal_file
from setfx.core import clock
from setfx.core.models import is_demo, is_practice_copy
from setfx.core.refusals import nothing_here
from setfx.core.roles import DESK, EVERYONE, OPERATORS, SUPERVISORS
from setfx.schedule.days import current_day
from setfx.schedule.selectors import market_states
from setfx.web.api.fields import AmountField, PriceField, Reason
from setfx.web.api.policy import Pages
from setfx.web.api.views import Endpoint, ListEndpoint, with_warnings

_STATES = ["open", "halted", "closed"]


class MarketsSerializer(serializers.Serializer):
    spot = serializers.ChoiceField(_STATES)
    next_day = serializers.ChoiceField(_STATES)


class StatusSerializer(serializers.Serializer):
    now = serializers.DateTimeField()
    reference_price = PriceField(allow_null=True)
    markets = MarketsSerializer()
    demo = serializers.BooleanField()
    rehearsal = serializers.BooleanField()


def _status() -> dict[str, Any]:
    now = clock.now()
    return {
        "now": now,
        "reference_price": reference_price(now),
        "markets": market_states(current_day(now), now),
        "demo": is_demo(),
        "rehearsal": is_practice_copy(),
    }


class Status(Endpoint):
    """The venue's clock, the reference price, and whether each market is open."""

    readers = EVERYONE
    serializer_class = StatusSerializer

    def get(self, request: Request) -> Response:
        return self.answer(_status())


class NewReference(Reason):
    price = PriceField()
    confirm = serializers.BooleanField(
        default=False, help_text="Needed for a price under half or over twice the last."
    )


class Reference(Endpoint):
    """Set the reference price."""

    writers = OPERATORS
    serializer_class = StatusSerializer

    @extend_schema(request=NewReference, responses=with_warnings(StatusSerializer))
    def put(self, request: Request) -> Response:
        data, now = self.read(NewReference), clock.now()
        questions = about_reference_price(data["price"], current_day(now), now)
        set_reference_price(actor=self.user, **data)
        return self.answer_with_warnings(_status(), 200, *questions)


class BookRowSerializer(serializers.Serializer):
    ref = serializers.IntegerField(help_text="For a hit or a sweep. It changes if the order moves.")
    price = PriceField()
    visible = AmountField()
    all_or_none = serializers.BooleanField()
    total = AmountField(help_text="Shown, down to this row.")
    average = PriceField(help_text="Down to this row.")
    dealable = serializers.BooleanField(allow_null=True)
    order = serializers.IntegerField(allow_null=True, help_text="Only on the caller's own orders.")
    member = serializers.CharField(allow_null=True, help_text="Only on the caller's own orders.")


class BookSerializer(serializers.Serializer):
    buy = BookRowSerializer(many=True)
    sell = BookRowSerializer(many=True)


def _known(book: str) -> str:
    if book not in BOOKS:
        raise nothing_here()
    return book


class Book(Endpoint):
    """The resting orders of `spot`, `next_day_1`, `next_day_2` or `next_day_3`, best first."""

    readers = (*DESK, *SUPERVISORS)
    serializer_class = BookSerializer

    def get(self, request: Request, book: str) -> Response:
        now = clock.now()
        view = books.BookView(self.user, books.Book(_known(book), current_day(now), now))
        return self.answer({side: list(view.rows(side)) for side in Side.values})


class PrintSerializer(serializers.Serializer):
    executed_at = serializers.DateTimeField()
    price = PriceField()
    amount = AmountField()


class ById(Pages):
    ordering = ("-id",)


class Tape(ListEndpoint):
    """Today's trades in a book, newest first, with no names."""

    readers = Book.readers
    queryset = Trade.objects.none()
    serializer_class = PrintSerializer
    pagination_class = ById

    def rows(self) -> Any:
        return tape(clock.today(), _known(self.kwargs["book"]))


class Journal(Endpoint):
    """A day's journal, as the JSON Lines that `setfx replay` reads."""

    readers = SUPERVISORS

    @extend_schema(responses={(200, "application/jsonl"): bytes})
    def get(self, request: Request, date: dt.date) -> Any:
        if not JournalEntry.objects.filter(day=date).exists():
            raise nothing_here()
        return journal_file(date)
