"""Logging in, second factors, lock-out, access reviews, and the limits on requests."""
