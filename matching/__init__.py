"""Orders and trades: the engine, its session, registration, and the life of a trade."""
