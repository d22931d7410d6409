"""What the market knows: its business days, its tenors, and the tax ids of those in it."""
