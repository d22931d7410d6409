from django.dispatch import Signal

halt_changed = Signal()
"""Sent with `halt` and `actor`, under the credit lock, in the change's own transaction."""
step_troubled = Signal()
"""With the `run` that has failed, or is late."""
