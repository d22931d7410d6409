"""A few more seeds than `make test` plays. `make soak` plays hundreds."""

import pytest

from tests.simulation.days import Simulation


@pytest.mark.parametrize("seed", range(1, 5))
def test_two_days(venue, seed):
    faults = Simulation(venue, seed).run()
    assert not faults, "\n".join(faults)
