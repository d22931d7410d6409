"""Runs the engine for a day: takes commands from the inbox, and stores what they did."""
