"""What draws on every app: the menu, each role's home, the search and the metrics."""
