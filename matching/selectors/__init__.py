"""Reads books, orders, trades and the market's figures."""
