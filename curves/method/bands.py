"""How much trading stands behind a traded tenor, in bands wide enough to name nobody."""

from bisect import bisect_right
from collections.abc import Sequence

from curves.method.compute import deals_in
from curves.method.evidence import Evidence
from curves.method.outcome import Outcome
from setfx.core.documents import Document

# The first band of each holds a lone trade and several alike, so neither shows which it was.
VOLUME_STEPS = (0, 25_000_000, 100_000_000)
COUNT_STEPS = (1, 5, 10)


class Band(Document):
    """Both ends are included. The last band has no upper one."""

    least: int
    most: int | None

    def __contains__(self, value: int) -> bool:
        return self.least <= value and (self.most is None or value <= self.most)


class Bands(Document):
    volume: Band
    trades: Band


def activity(evidence: Evidence, outcome: Outcome, stage: str) -> dict[str, tuple[int, int]]:
    """Give the volume and the number of trades of each traded tenor. These are not published."""
    rules = evidence.rules
    cutoff = rules.publication if stage == "final" else rules.window[1]
    traded = (t for t, point in getattr(outcome, stage).items() if point.source == "traded")
    deals = {tenor: deals_in(tenor, evidence, outcome.crosses, cutoff) for tenor in traded}
    return {tenor: (sum(deal.amount for deal in own), len(own)) for tenor, own in deals.items()}


def bands_of(evidence: Evidence, outcome: Outcome, stage: str) -> dict[str, Bands]:
    return {
        tenor: Bands(volume=band(volume, VOLUME_STEPS), trades=band(count, COUNT_STEPS))
        for tenor, (volume, count) in activity(evidence, outcome, stage).items()
    }


def band(value: int, steps: Sequence[int]) -> Band:
    above = bisect_right(steps, value)
    return Band(least=steps[above - 1], most=steps[above] - 1 if above < len(steps) else None)
