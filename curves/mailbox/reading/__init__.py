"""Reads a message: who sent it, and which quotes it holds. It needs no database."""
