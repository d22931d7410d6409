"""Members, their users, roles and API keys."""
