"""Reads a file's bytes as the sheets that its author sees, and writes spreadsheets."""
