from django.dispatch import Signal

opened_for_comments = Signal()
"""With the `circular`, a draft that members can now read."""
decided = Signal()
"""With the `circular`, `actor` and `reason`, once a draft is approved, returned or discarded."""
published = Signal()
"""With the `circular`, once it has its number."""
reminded = Signal()
"""With `members`, those who have yet to acknowledge the `circular`."""
answered = Signal()
"""With the `comment`."""
publication_failed = Signal()
"""With the `refusal` that a scheduled `circular` met."""
