"""The pages for reports, the feed, flat files, and things as they stood."""
