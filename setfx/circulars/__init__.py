"""Circulars, and the regulation and parameters that they add up to."""
