"""The pages for quoting, for running the window, and for the public curve."""
