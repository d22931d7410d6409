from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any

from rest_framework import generics, mixins, serializers
from rest_framework.response import Response
from rest_framework.serializers import CharField, ListField, Serializer

from setfx.core import clock
from setfx.core.display import show
from setfx.core.roles import Roles, user_of
from setfx.web import bodies, errors
from setfx.web.api.fields import OnDate

if TYPE_CHECKING:
    from setfx.members.models import User


class Endpoint(generics.GenericAPIView):
    readers: Roles = ()
    writers: Roles = ()
    shows_quotes = False
    """Whether it may show who quoted for the curve, so that a look by staff is logged."""

    @property
    def user(self) -> "User":
        return user_of(self.request)

    def body(self) -> Any:
        if self.request.META.get(bodies.IS_EMPTY_IN_CHUNKS):
            raise errors.cut_off()  # it can't be told from one whose first chunk never came
        return self.request.data

    def read(self, kind: type[serializers.Serializer], data: Any = None) -> dict[str, Any]:
        """Give the request's body, or `data`, validated."""
        data = self.body() if data is None else data
        serializer = kind(data=data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def date_asked(self) -> date:
        return self.read(OnDate, self.request.query_params)["date"] or clock.today()

    def answer(self, value: object, status: int = 200) -> Response:
        return Response(self.get_serializer(value).data, status)

    def answer_with_warnings(self, value: object, status: int, *warnings: object) -> Response:
        """Answer for something that was carried out, though it looks like a slip."""
        answer = self.answer(value, status)
        answer.data["warnings"] = [show(warning) for warning in warnings if warning]
        return answer

    def answer_all(self, values: Iterable[object]) -> Response:
        return Response({"results": self.get_serializer(values, many=True).data, "next": None})


@cache
def with_warnings(serializer: type[Serializer]) -> type[Serializer]:
    """Describe what `answer_with_warnings` gives, for the schema."""
    body: dict[str, Any] = {"warnings": ListField(child=CharField())}
    if hasattr(meta := getattr(serializer, "Meta", None), "fields"):
        body["Meta"] = type("Meta", (meta,), {"fields": (*meta.fields, "warnings")})  # type: ignore[arg-type, union-attr]
    return type(f"Warned{serializer.__name__}", (serializer,), body)


class ListEndpoint(mixins.ListModelMixin, Endpoint):
    def rows(self) -> Any:
        """Give the rows that this user may see."""
        return super().get_queryset()

    def get_queryset(self) -> Any:
        describing = getattr(self, "swagger_fake_view", False)
        return super().get_queryset() if describing else self.rows()

    def get(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        return self.list(request)
