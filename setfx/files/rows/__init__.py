"""Turns a sheet into checked rows of one kind of file."""
