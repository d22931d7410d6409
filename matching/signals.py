from django.dispatch import Signal

trades_changed = Signal()
"""Sent with `event_ids`, in the transaction that stored those events.

A correction, a modification or an annulment can come after the day has closed. For those,
`mended_at` is the time of the events, and otherwise it is None.
"""


trades_annulled = Signal()
"""Sent with `trades` and `actor`, once any successor is in place.

It is for annulments and corrections. A split, a modification or a termination doesn't send it.
"""

trade_agreed = Signal()
"""Sent with `trade`, `at` and `actor`, once it has been confirmed, modified or terminated."""
late_request_agreed = Signal()
"""Sent with `request` and `actor`, while its trade is locked. The request now needs an operator."""

request_dropped = Signal()
"""Sent with `request` and `actor`, while its trade is locked."""
