"""The audit trail, each record's history, and the seals."""
