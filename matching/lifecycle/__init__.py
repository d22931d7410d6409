"""What can happen to a trade once it stands: clearing, a split, a mend, or a change of its terms.

Each request locks its trade, so of two requests that race, the second sees the first.
"""
