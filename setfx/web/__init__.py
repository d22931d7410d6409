"""The bases of every page, list, form, download, import and API route."""
