"""Reads submissions, participation and published curves, and gathers a curve's evidence."""
