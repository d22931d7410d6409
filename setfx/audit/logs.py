"""Log lines as JSON, each with the request that it belongs to."""

import logging
from typing import Any

from pythonjsonlogger.json import JsonFormatter

from setfx.audit.origin import origin


class Formatter(JsonFormatter):
    def __init__(self) -> None:
        renamed = {"levelname": "level", "name": "logger"}
        super().__init__(["levelname", "name", "message"], rename_fields=renamed, timestamp="time")

    def add_fields(
        self, log_data: dict[str, Any], record: logging.LogRecord, message_dict: dict[str, Any]
    ) -> None:
        super().add_fields(log_data, record, message_dict)
        log_data.pop("request", None)  # Django's own, whose query may hold a token
        if request := origin.get():
            log_data["request_id"] = str(request.request_id)
