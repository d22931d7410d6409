"""The pages for alerts, cases and thresholds."""
