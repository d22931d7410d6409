"""What its parties can ask of a standing trade."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.api.one_trade import OfOneTrade, WholeTradeSerializer
from matching.lifecycle import clearing, consents, mending, modifying, splitting
from matching.lifecycle.terms import Changes
from matching.models import Consent, Side, Trade
from matching.questions import about_change
from matching.services.clients import POST_TRADE
from matching.services.deals import NEXT_DAY_TENORS
from setfx.core import clock
from setfx.core.refusals import nothing_here
from setfx.fx.tenors import TENORS
from setfx.web.api.fields import AmountField, Input, PriceField, Reason
from setfx.web.api.views import with_warnings


class _Asking(OfOneTrade):
    writers = POST_TRADE
    serializer_class = WholeTradeSerializer

    def conclude(self, outcome: consents.Outcome) -> Response:
        trade, is_waiting = outcome
        return self.answer(trade, 202 if is_waiting else 200)


_ASKED = dict.fromkeys([200, 202], WholeTradeSerializer)
_WARNED = dict.fromkeys([200, 202], with_warnings(WholeTradeSerializer))


class Clear(_Asking):
    """Ask to move a trade to clearing. 202: it waits for the other member. 200: it is done."""

    @extend_schema(request=None, responses=_ASKED)
    def post(self, request: Request, code: str) -> Response:
        return self.conclude(clearing.move_to_clearing(trade=self.trade(code), actor=self.user))


class Annulment(Reason):
    late = serializers.BooleanField(
        default=False, help_text="Ask even past the time allowed. An operator then has to approve."
    )


class Annul(_Asking):
    """Ask to annul a trade. 202: it waits for the other member, or an operator. 200: it is done."""

    @extend_schema(request=Annulment, responses=_ASKED)
    def post(self, request: Request, code: str) -> Response:
        trade, asked = self.trade(code), self.read(Annulment)
        return self.conclude(mending.annul_trade(trade=trade, actor=self.user, **asked))


class Correction(Reason):
    product = serializers.ChoiceField(Trade.Product.choices, required=False)
    side = serializers.ChoiceField(Side.choices, required=False, help_text="The caller's.")
    amount = AmountField(required=False)
    price = PriceField(required=False)
    points = PriceField(required=False)
    maturity = serializers.DateField(required=False)
    tenor = serializers.ChoiceField([*NEXT_DAY_TENORS, *TENORS], required=False)
    near_date = serializers.DateField(required=False)
    near_price = PriceField(required=False)
    late = serializers.BooleanField(required=False, help_text="Not needed: the clock decides.")


class Correct(_Asking):
    """Ask to correct a registered trade, giving the terms that change. Each party posts the same.

    202: it waits for the other member or, past the time allowed, for an operator. 200: the trade is
    annulled, and `replaced_by` is the one in its place.
    """

    @extend_schema(request=Correction, responses=_WARNED)
    def post(self, request: Request, code: str) -> Response:
        trade, data = self.trade(code), self.read(Correction)
        reason, _late = data.pop("reason"), data.pop("late", None)
        changes = Changes(**data)
        now, is_waiting = mending.correct_trade(
            trade=trade, changes=changes, actor=self.user, reason=reason
        )
        questions = mending.questions_about(trade, changes, self.user)
        return self.answer_with_warnings(now, 202 if is_waiting else 200, *questions)


class Modification(Reason):
    maturity = serializers.DateField(required=False)
    price = PriceField(required=False)


class EarlyTermination(Reason):
    price = PriceField()
    amount = AmountField(required=False, help_text="By default, all of it.")


class _Changing(_Asking):
    def ask(self, code: str, kind: str, terms: type[Reason]) -> Response:
        trade, change = self.trade(code), modifying.Change(kind, **self.read(terms))
        trade, is_waiting = modifying.change_trade(trade=trade, change=change, actor=self.user)
        questions = about_change(trade, change.price, clock.now(), change.maturity)
        return self.answer_with_warnings(trade, 202 if is_waiting else 200, *questions)


class Modify(_Changing):
    """Ask to give a forward or swap a new maturity, a new price or both. Each party posts the same.

    202: it waits for the other. 200: the trade is annulled, and `replaced_by` takes its place.
    """

    @extend_schema(request=Modification, responses=_WARNED)
    def post(self, request: Request, code: str) -> Response:
        return self.ask(code, Consent.Kind.MODIFY, Modification)


class Terminate(_Changing):
    """Ask to end a forward or swap early, whole or in part. Each party posts the same.

    202: it waits for the other. 200: the trade is annulled, and `replaced_by` is what remains.
    """

    @extend_schema(request=EarlyTermination, responses=_WARNED)
    def post(self, request: Request, code: str) -> Response:
        return self.ask(code, Consent.Kind.TERMINATE, EarlyTermination)


class Fractions(Input):
    amounts = serializers.ListField(child=AmountField(), max_length=splitting.MOST_FRACTIONS)


class Split(_Asking):
    """Ask to split a trade. 202: it waits for the other member to post the same amounts."""

    @extend_schema(request=Fractions, responses=_ASKED)
    def post(self, request: Request, code: str) -> Response:
        return self.conclude(
            splitting.split_trade(trade=self.trade(code), actor=self.user, **self.read(Fractions))
        )


class Drop(_Asking):
    """Take back, or say no to, a request. `kind` is the last word of the route that asks."""

    def delete(self, request: Request, code: str, kind: str) -> Response:
        if kind not in Consent.Kind.values:
            raise nothing_here()
        return self.answer(
            consents.drop_request(trade=self.trade(code), kind=kind, actor=self.user)
        )
