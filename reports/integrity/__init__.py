"""Seals each day, and verifies the record against its seals, journals and evidence."""
