"""Reads the files of quotes that members send, in whatever layout."""
