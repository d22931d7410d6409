from django.dispatch import Signal

member_changed = Signal()
"""Sent with `member` and `actor`, under the credit lock, in the change's own transaction."""
user_invited = Signal()
"""With the `user`."""

account_changed = Signal()
"""With the `user`, the `actor`, the `change` in words, and the `address` for telling the user."""
