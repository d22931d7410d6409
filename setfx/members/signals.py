from django.dispatch import Signal

member_changed = Signal()
"""Sent with `member` and `actor`, in its transaction. A change holds the market's lock."""
user_invited = Signal()
"""With the `user`."""

credential_decided = Signal()
"""With the `credential`, the `actor`, and whether it `is_accepted`."""
account_changed = Signal()
"""With the `user`, the `actor`, the `change` in words, and the `address` for telling the user."""
