"""Admits and changes members, users and credentials."""
