"""The pages for importing files, and for the official TRM."""
