"""What the OpenAPI schema says of a route that doesn't describe itself."""

from typing import Any

from drf_spectacular.openapi import AutoSchema


class Schema(AutoSchema):
    def get_response_serializers(self) -> Any:
        """Say that a DELETE answers 200 with its record, where the generator assumes 204."""
        record = super().get_response_serializers()
        return {200: record} if self.method == "DELETE" else record
