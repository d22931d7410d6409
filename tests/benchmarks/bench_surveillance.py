from concurrent.futures import ProcessPoolExecutor

from reports.surveillance.detectors.catalogue import DETECTORS
from tests.surveillance.simulator import measure

SEEDS = range(1000, 1100)
"""The thresholds were tuned on seeds below 100."""


def test_detectors():
    with ProcessPoolExecutor(2) as pool:  # nothing here is timed
        halves = pool.map(measure, [SEEDS[::2], SEEDS[1::2]])
    found, false = (first + second for first, second in zip(*halves, strict=True))
    print(f"\n{'Detector':20}{'Found':>8}{'False alerts a day':>22}")
    for name in DETECTORS:
        print(f"{name:20}{found[name] / len(SEEDS):8.0%}{false[name] / len(SEEDS):22.2f}")
    print(f"{'All':28}{false.total() / len(SEEDS):22.2f}")
    assert set(found) == set(DETECTORS)
