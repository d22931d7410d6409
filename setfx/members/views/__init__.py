"""The pages for members, users, keys and held credentials."""
