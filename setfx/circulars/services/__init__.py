"""Drafts, vets, approves and publishes circulars, and takes members' replies."""
