from django.dispatch import Signal

trades_changed = Signal()
"""Sent with `event_ids`, under the credit lock, in the transaction that stored those events.

A correction, a modification or a late annulment can come after the day has closed. For those,
`mended_at` is the time of the events, and otherwise it is None.
"""


trades_annulled = Signal()
"""Sent with `trades` and `actor`, under the credit lock, once any successor is in place.

It is for annulments and corrections. A split, a modification or a termination doesn't send it.
"""

late_request_agreed = Signal()
"""Sent with `request` and `actor`, under the credit lock. The request now needs an operator."""

request_dropped = Signal()
"""Sent with `request` and `actor`, under the credit lock."""
