"""The pages for a member's limits, their import, and the staff's matrix."""
