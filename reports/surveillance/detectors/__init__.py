"""Finds suspicious conduct in a day's record, with no database or clock."""
