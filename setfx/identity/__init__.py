"""The venue's own name, details and logo."""
