"""The demo venue: its invented members, its past, its robots and its movable clock."""
