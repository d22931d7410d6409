"""Interventions, which override an ordinary rule, and all else that waits for a second person."""
