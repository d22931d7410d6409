"""Alerts on suspicious conduct, and compliance's cases."""
