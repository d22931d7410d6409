"""Under whose name pages, mails and PDFs go out. `setfx.identity` keeps it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from setfx.core.providers import Provider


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


stored: Provider[[datetime | None], Letterhead | None] = Provider("the venue's name")
"""Gives the name and details that operators had set at a moment, or by now, if they had."""


def letterhead(at: datetime | None = None) -> Letterhead:
    """Give it as it was at a moment, so that what was published then stays as it was."""
    return stored(at) or Letterhead()
