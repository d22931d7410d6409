from django.dispatch import Signal

halt_changed = Signal()
"""Sent with `halt` and `actor`, under the credit lock, in the change's own transaction."""
step_troubled = Signal()
"""With the `run` that has failed, or is late."""


part_set_aside = Signal()
"""With the `leftover` that a step went on without, and its `remedy`."""
