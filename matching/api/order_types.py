"""Hits, sweeps and fixed-price calls. Each answers as `POST orders/` does."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.api.orders import ENTERED, Entry, OrderEndpoint, Terms
from matching.models import Side
from matching.selectors.books import Book, BookView, calls_seen_by
from matching.services import tickets
from setfx.core import clock
from setfx.core.roles import DESK, SUPERVISORS, Role
from setfx.schedule.days import current_day
from setfx.web.api.fields import AmountField, PriceField, one_page
from setfx.web.api.views import Endpoint


class AtRow(Entry):
    ref = serializers.IntegerField(min_value=1, max_value=2**31 - 1, help_text="A row of a book.")


class NewHit(AtRow):
    amount = AmountField()


class Hits(OrderEndpoint):
    """Trade with one resting order. It must be the first that the member can deal with."""

    @extend_schema(request=NewHit, responses=ENTERED)
    def post(self, request: Request) -> Response:
        return self.enter(tickets.Hit(**self.read(NewHit)))


class NewSweep(Entry, Terms):
    min_amount = AmountField(required=False, help_text="With less to be had, nothing trades.")


class Sweeps(OrderEndpoint):
    """A net sweep: take up to an amount, to a limit price. It never rests."""

    @extend_schema(request=NewSweep, responses=ENTERED)
    def post(self, request: Request) -> Response:
        return self.enter(tickets.Sweep(**self.read(NewSweep)))


class NewAccumulatedSweep(AtRow):
    min_amount = AmountField(required=False)


class AccumulatedSweeps(OrderEndpoint):
    """Sweep all that is shown and dealable down to a row, at that row's price."""

    @extend_schema(request=NewAccumulatedSweep, responses=ENTERED)
    def post(self, request: Request) -> Response:
        return self.enter(tickets.SweepDown(**self.read(NewAccumulatedSweep)))


class PreviewSerializer(serializers.Serializer):
    asked = AmountField()
    available = AmountField()
    highest = PriceField(allow_null=True)
    average = PriceField(allow_null=True)
    lowest = PriceField(allow_null=True)


class SweepPreview(Endpoint):
    """What a net sweep would get from the amounts shown. It changes nothing."""

    writers = (Role.TRADER,)
    serializer_class = PreviewSerializer

    @extend_schema(request=Terms)
    def post(self, request: Request) -> Response:
        terms, now = self.read(Terms), clock.now()
        view = BookView(self.user, Book(terms.pop("book"), current_day(now), now))
        return self.answer(view.preview(**terms))


class CallSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    book = serializers.CharField()
    price = PriceField()
    convened_side = serializers.ChoiceField(Side.choices)
    ends_at = serializers.DateTimeField()
    buying = AmountField()
    selling = AmountField()
    convener = serializers.CharField(allow_null=True, help_text="Only on the caller's own calls.")


class NewCall(Entry, Terms):
    seconds = serializers.IntegerField()


class Calls(OrderEndpoint):
    """The open fixed-price calls. Convening one enters its first order, whose id is the call's."""

    readers = (*DESK, *SUPERVISORS)

    @extend_schema(responses=one_page(CallSerializer))
    def get(self, request: Request) -> Response:
        now = clock.now()
        calls = CallSerializer(calls_seen_by(self.user, current_day(now), now), many=True)
        return Response({"results": calls.data, "next": None})

    @extend_schema(request=NewCall, responses=ENTERED)
    def post(self, request: Request) -> Response:
        return self.enter(tickets.Convening(**self.read(NewCall)))


class NewJoin(Entry):
    side = serializers.ChoiceField(Side.choices)
    amount = AmountField()


class Join(OrderEndpoint):
    """Join a call, on either side, at its price."""

    @extend_schema(request=NewJoin, responses=ENTERED)
    def post(self, request: Request, id: int) -> Response:
        return self.enter(tickets.Joining(call=id, **self.read(NewJoin)))
