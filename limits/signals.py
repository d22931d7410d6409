from django.dispatch import Signal

counterparty_cut = Signal()
"""Sent with `cut` and `actor`, under the credit lock, in the cut's own transaction."""
