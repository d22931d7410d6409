"""Backs a whole venue up, and restores it."""
