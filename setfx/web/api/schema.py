"""What the OpenAPI schema says of a route that doesn't describe itself."""

from typing import Any, ClassVar

from django.utils.translation import get_language
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema


class Schema(AutoSchema):
    def get_response_serializers(self) -> Any:
        """Say that a DELETE answers 200 with its record, where the generator assumes 204."""
        record = super().get_response_serializers()
        return {200: record} if self.method == "DELETE" else record


class Generator(SchemaGenerator):
    """Works the schema out once for each language. Anyone can ask for it, and it takes a second."""

    _made: ClassVar[dict[str, Any]] = {}

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        if not public:
            return super().get_schema(request, public)
        if (language := get_language()) not in self._made:
            self._made[language] = super().get_schema(request, public)
        return self._made[language]
