from django.dispatch import Signal

counterparty_cut = Signal()
"""Sent with `cut` and `actor`, under the market's lock, in the cut's own transaction."""
