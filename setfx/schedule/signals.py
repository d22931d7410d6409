from django.dispatch import Signal

halt_changed = Signal()
"""Sent with `halt` and `actor`, under the credit lock, in the change's own transaction."""
