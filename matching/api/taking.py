"""The released names of what is now in `matching.api.order_types`."""

from matching.api.order_types import (
    AccumulatedSweeps,
    AtRow,
    Calls,
    CallSerializer,
    Hits,
    Join,
    NewAccumulatedSweep,
    NewCall,
    NewHit,
    NewJoin,
    NewSweep,
    PreviewSerializer,
    SweepPreview,
    Sweeps,
)

__all__ = [
    "AccumulatedSweeps",
    "AtRow",
    "CallSerializer",
    "Calls",
    "Hits",
    "Join",
    "NewAccumulatedSweep",
    "NewCall",
    "NewHit",
    "NewJoin",
    "NewSweep",
    "PreviewSerializer",
    "SweepPreview",
    "Sweeps",
]
