"""Enters and changes orders, registers trades, and keeps clients, caps and reference prices."""
