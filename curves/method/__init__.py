"""Computes a curve from its evidence, with no database and no clock."""
