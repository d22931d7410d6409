"""Checks that many services share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _

from setfx.core.refusals import BadInput


@contextmanager
def as_bad_input(field: str | None = None) -> Iterator[None]:
    """Turn a Django validator's complaint into a refusal that names the field."""
    try:
        yield
    except ValidationError as error:
        messages = error.messages
        if hasattr(error, "error_dict"):
            name, messages = next(iter(error.message_dict.items()))
            field = None if name == NON_FIELD_ERRORS else name
        raise BadInput("invalid", " ".join(messages), field=field) from None


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise BadInput("reason_required", _("Give a reason."), field="reason")


class Listed:
    """What the rows of one file or list have named so far."""

    def __init__(self) -> None:
        self._seen: set[tuple[str, object]] = set()

    def once(self, key: object, field: str) -> None:
        """Refuse a row whose key an earlier one has."""
        if (field, key) in self._seen:
            raise BadInput("listed_twice", _("An earlier row has this too. Keep one."), field=field)
        self._seen.add((field, key))
