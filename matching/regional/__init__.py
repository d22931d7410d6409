"""Regional Spot: requests for quotes, sent to partner systems in Chile and Peru."""
