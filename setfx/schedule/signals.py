from django.dispatch import Signal

halt_changed = Signal()
"""Sent with `halt`, `actor` and a `text` for members, under the market's lock, as it is made."""
calendar_changed = Signal()
"""Sent with the `override` once it is stored, and the calendar as it was `before`."""
step_troubled = Signal()
"""With the `run` that has failed, or is late."""


part_set_aside = Signal()
"""With the `leftover` that a step went on without, and its `remedy`."""


day_extended = Signal()
"""Sent with the `day` as it now is, `extended_at`, `actor` and `reason`, under `lock_last`."""
