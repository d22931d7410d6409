"""What comes out of the trades: the feed, the flat file, reports, payments and supervision."""
