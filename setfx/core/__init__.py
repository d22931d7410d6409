"""What all else stands on: the clock, locks, SQL, refusals, and values with how they are shown."""
