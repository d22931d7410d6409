"""The pages of payments, open positions and the official TRM."""
