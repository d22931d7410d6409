"""What members' models and services must ask of the code above them."""

from typing import TYPE_CHECKING

from setfx.core.providers import Provider

if TYPE_CHECKING:
    from setfx.members.models import User

is_acceptance_required: Provider[[], bool] = Provider("whether credentials must be accepted")
"""Says whether what staff make for others must be accepted, which a parameter decides. It is asked
whenever staff make a credential, and when people change their own roles."""

create_administrator: "Provider[[str, str | None], User]" = Provider("new administrators")
"""Makes one from a username and a password. It is asked by `manage.py createsuperuser`."""
