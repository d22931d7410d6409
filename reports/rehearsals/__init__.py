"""Rehearses a draft circular: what past days would have been under the values that it sets."""
