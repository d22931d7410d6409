from django.dispatch import Signal

member_changed = Signal()
"""Sent with `member` and `actor`, under the credit lock, in the change's own transaction."""
user_invited = Signal()
"""With the `user`."""


acceptance_asked = Signal()
"""Asks whether what staff make for others must be accepted. The parameters stand above this app."""

account_changed = Signal()
"""With the `user`, the `actor`, the `change` in words, and the `address` for telling the user."""


administrator_wanted = Signal()
"""Sent by `createsuperuser` with `username` and `password`. Its answer is the new user."""
