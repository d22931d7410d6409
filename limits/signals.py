from django.dispatch import Signal

counterparty_cut = Signal()
"""Sent with `cut` and `actor`, under the credit lock, in the cut's own transaction."""


outstanding_wanted = Signal()
"""Sent with `at` and `of`, a member or none. Its answer is rows of buyer, seller and amount."""
