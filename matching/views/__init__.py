"""The pages for trading, trades and the market replay."""
