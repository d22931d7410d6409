"""Takes quotes, crosses them, and publishes and corrects the curve."""
