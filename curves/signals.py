from django.dispatch import Signal

correction_dropped = Signal()
"""Sent with the `correction` and `actor`, once it has been rejected or has lapsed."""
