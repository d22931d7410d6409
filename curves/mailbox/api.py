from contextlib import suppress
from datetime import datetime, time
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from curves.api.submissions import QuoteSerializer
from curves.mailbox import addresses, held, intake, usual
from curves.mailbox.models import Address, Letter, UsualLine
from matching.selectors.guards import trader_named
from setfx.core import clock
from setfx.core.periods import moment
from setfx.core.refusals import BadInput
from setfx.core.roles import DESK, OPERATORS, SUPERVISORS, Role, Roles
from setfx.members.access import own_member
from setfx.members.selectors import member_by_code
from setfx.web.api.fields import Input, ReasonField
from setfx.web.api.views import Endpoint, ListEndpoint


class UnderstoodSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="The attachment's. Empty for the message's own text.")
    quotes = QuoteSerializer(many=True, source="entries")
    faults = serializers.ListField(child=serializers.CharField())


class LetterSerializer(serializers.ModelSerializer):
    member = serializers.CharField(allow_null=True, help_text="Only certain if it is vouched for.")
    trader = serializers.CharField(allow_null=True)
    reasons = serializers.ListField(child=serializers.CharField(), help_text="Why it didn't stand.")
    readings = UnderstoodSerializer(many=True, source="understood")
    unknown_lines = serializers.ListField(
        child=serializers.CharField(), help_text="Those that were not accounted for."
    )

    class Meta:
        model = Letter
        exclude = ("version", "key", "original", "message_id", "doubts", "unknown")


@extend_schema_field({"type": "string", "example": "12:16:30"})
class MomentField(serializers.DateTimeField):
    """A date and time, or just a time of today's."""

    def to_internal_value(self, value: Any) -> datetime:
        with suppress(ValueError, TypeError):
            if ":" in value and (at := time.fromisoformat(value)).tzinfo is None:
                return moment(clock.today(), at)
        return super().to_internal_value(value)


class SavedMessage(Input):
    file = serializers.FileField(help_text="A whole message, as .eml.")
    received_at = MomentField(required=False, help_text="Used only if it has no `Received` header.")


class _OfLetters(Endpoint):
    shows_quotes = True
    serializer_class = LetterSerializer

    def letter(self, id: int) -> Letter:
        return get_object_or_404(held.letters_seen_by(self.user), pk=id)


class Letters(_OfLetters, ListEndpoint):
    """The messages sent to the mailbox, newest first. An operator hands in one that was saved.

    201: its quotes are in. 202: it is held, or needs a correction. 200: it was outside the window,
    or had been taken already.
    """

    readers, writers = (*DESK, *SUPERVISORS), OPERATORS
    parser_classes = (MultiPartParser,)
    queryset = Letter.objects.none()
    filterset_fields = ("status",)

    def rows(self) -> Any:
        return held.letters_seen_by(self.user)

    @extend_schema(request=SavedMessage, responses=dict.fromkeys([200, 201, 202], LetterSerializer))
    def post(self, request: Request) -> Response:
        data = self.read(SavedMessage)
        letter, is_new = intake.take_saved(data=data.pop("file").read(), actor=self.user, **data)
        status = 201 if letter.submission else 202 if letter.is_waiting else 200
        return self.answer(letter, status if is_new else 200)


class LetterReason(Input):
    reason = ReasonField(default="")


class LetterEntry(LetterReason):
    reading = serializers.IntegerField(
        required=False, help_text="Which, from 0, if it has several."
    )
    member = serializers.CharField(required=False, help_text="If its sender is not vouched for.")


class LetterConfirmation(LetterEntry):
    usual = serializers.BooleanField(
        default=False, help_text="From its trader: its unknown lines become usual."
    )


class ConfirmLetter(_OfLetters):
    """Enter a held message's quotes: its trader in the window, or an operator in the grace."""

    writers: Roles = (Role.TRADER, Role.OPERATOR)

    @extend_schema(request=LetterConfirmation)
    def post(self, request: Request, id: int) -> Response:
        return self.answer(held.confirm_letter(**self.terms(id, LetterConfirmation)))

    def terms(self, id: int, body: type[LetterEntry]) -> dict[str, Any]:
        letter, data = self.letter(id), self.read(body)
        if "member" in data:
            data["member"] = member_by_code(data["member"], BadInput)
        return {"letter": letter, "actor": self.user, **data}


class AddLetter(ConfirmLetter):
    """Once the grace is over, propose the correction that adds a message that arrived in time."""

    writers = OPERATORS

    @extend_schema(request=LetterEntry)
    def post(self, request: Request, id: int) -> Response:
        return self.answer(held.propose_adding(**self.terms(id, LetterEntry)))


class MakeUsual(_OfLetters):
    """Make the unknown lines of your own message usual, at any time. Its quotes don't change."""

    writers = (Role.TRADER,)

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        usual.make_usual(letter=(letter := self.letter(id)), actor=self.user)
        return self.answer(letter)


class DiscardLetter(_OfLetters):
    """Say that a held message's quotes are not to be used."""

    writers = ConfirmLetter.writers

    @extend_schema(request=LetterReason)
    def post(self, request: Request, id: int) -> Response:
        letter, why = self.letter(id), self.read(LetterReason)
        return self.answer(held.discard_letter(letter=letter, actor=self.user, **why))


class AddressSerializer(serializers.ModelSerializer):
    trader = serializers.CharField()

    class Meta:
        model = Address
        exclude = ("version",)


class NewAddress(Input):
    trader = serializers.CharField(help_text="A username.")
    email = serializers.EmailField(max_length=254)


class Addresses(ListEndpoint):
    """The addresses that traders send quotes from. A new one counts once its link is followed."""

    readers, writers = (Role.MEMBER_ADMIN, Role.TRADER, *SUPERVISORS), (Role.MEMBER_ADMIN,)
    queryset = Address.objects.none()
    serializer_class = AddressSerializer

    def rows(self) -> Any:
        return addresses.addresses_seen_by(self.user)

    @extend_schema(request=NewAddress, responses={201: AddressSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewAddress)
        data["trader"] = trader_named(data["trader"], own_member(self.user))
        return self.answer(addresses.add_address(actor=self.user, **data), 201)


class OneAddress(Endpoint):
    """Remove an address."""

    writers = (Role.MEMBER_ADMIN, Role.OPERATOR)
    serializer_class = AddressSerializer

    def delete(self, request: Request, id: int) -> Response:
        address = get_object_or_404(addresses.addresses_seen_by(self.user, removed_too=True), pk=id)
        return self.answer(addresses.remove_address(address=address, actor=self.user))


class UsualLineSerializer(serializers.ModelSerializer):
    address = serializers.CharField(allow_null=True, help_text="Null if it is for every sender.")

    class Meta:
        model = UsualLine
        exclude = ("version", "key")


class NewLine(Input):
    text = serializers.CharField(max_length=usual.LONGEST)


class UsualLines(ListEndpoint):
    """The lines that hold no message. An operator lists those that the venue's server adds."""

    readers, writers = Addresses.readers, OPERATORS
    queryset = UsualLine.objects.none()
    serializer_class = UsualLineSerializer

    def rows(self) -> Any:
        return usual.lines_seen_by(self.user)

    @extend_schema(request=NewLine, responses={201: UsualLineSerializer})
    def post(self, request: Request) -> Response:
        return self.answer(usual.list_line(actor=self.user, **self.read(NewLine)), 201)


class OneUsualLine(Endpoint):
    """Remove a usual line."""

    writers = (Role.MEMBER_ADMIN, Role.TRADER, Role.OPERATOR)
    serializer_class = UsualLineSerializer

    def delete(self, request: Request, id: int) -> Response:
        line = get_object_or_404(usual.lines_seen_by(self.user, removed_too=True), pk=id)
        return self.answer(usual.remove_line(line=line, actor=self.user))


urlpatterns = [
    path("usual-lines/", UsualLines.as_view()),
    path("usual-lines/<int:id>/", OneUsualLine.as_view()),
    path("curve-submissions/mail/<int:id>/usual/", MakeUsual.as_view()),
    path("curve-submissions/mail/", Letters.as_view()),
    path("curve-submissions/mail/<int:id>/confirm/", ConfirmLetter.as_view()),
    path("curve-submissions/mail/<int:id>/correct/", AddLetter.as_view()),
    path("curve-submissions/mail/<int:id>/discard/", DiscardLetter.as_view()),
    path("quote-addresses/", Addresses.as_view()),
    path("quote-addresses/<int:id>/", OneAddress.as_view()),
]
