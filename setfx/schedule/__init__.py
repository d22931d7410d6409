"""The calendar, halts, the tick, and the steps of the day."""
