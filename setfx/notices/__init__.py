"""Notices and announcements for people, and the outbox of e-mail."""
