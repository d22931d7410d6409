"""What every app uses: the clock, locks, money, refusals, files, and the bases of pages."""
