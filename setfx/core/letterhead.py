"""Under whose name pages, mails and PDFs go out. The app that keeps it answers the signal."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.dispatch import Signal

wanted = Signal()
"""Sent with `at`, a moment or none for now. Its answer is a `Letterhead`, or none."""


@dataclass(frozen=True)
class Letterhead:
    short_name: str = "setfx"
    legal_name: str = ""
    nit: str = ""
    """As people write it."""
    address: str = ""
    city: str = ""
    phone: str = ""
    email: str = ""
    website: str = ""
    logo: str = ""
    """Its SHA-256."""
    read_logo: Callable[[], bytes] = bytes

    @property
    def issuer(self) -> str:
        return " · ".join(filter(None, [self.legal_name, self.nit and f"NIT {self.nit}"]))

    @property
    def contacts(self) -> str:
        return " · ".join(
            filter(None, [self.address, self.city, self.phone, self.email, self.website])
        )


def letterhead(at: datetime | None = None) -> Letterhead:
    """Give it as it was at a moment, so that what was published then stays as it was."""
    answers: list[Any] = wanted.send(Letterhead, at=at)
    return next((found for _receiver, found in answers if found), Letterhead())
