"""The tags and filters that draw tables, buttons and values."""
