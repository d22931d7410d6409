"""The matching engine: a journal goes in and trades come out, with no database or clock."""
