from django.dispatch import Signal

member_changed = Signal()
"""Sent with `member` and `actor`, in its transaction. A change holds the market's lock."""
user_invited = Signal()
"""With the `user`."""

account_changed = Signal()
"""With the `user`, the `actor`, the `change` in words, and the `address` for telling the user."""
