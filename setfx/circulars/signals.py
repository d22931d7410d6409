from django.dispatch import Signal

vetting = Signal()
"""Asks if `circular` could be published `on` a date. To object, return a `Refusal`."""

opened_for_comments = Signal()
"""With the `circular`, a draft that members can now read."""
published = Signal()
"""With the `circular`, once it has its number."""
reminded = Signal()
"""With `members`, those who have yet to acknowledge the `circular`."""
answered = Signal()
"""With the `comment`."""
publication_failed = Signal()
"""With the `refusal` that a scheduled `circular` met."""


staff_tables_wanted = Signal()
"""Asks what else a `viewer` of the staff should see of a `circular`. Return a `Table`, or None."""
