from django.dispatch import Signal

trades_changed = Signal()
"""Sent with `event_ids`, under the credit lock, in the transaction that stored those events."""
