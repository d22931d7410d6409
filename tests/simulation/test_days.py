"""One seed. `make soak` runs hundreds, and `SEEDS=17-18` plays just seed 17."""

import os

import pytest

from tests.simulation.days import Simulation

SEEDS = range(*map(int, os.environ.get("SEEDS", "0-1").split("-")))


@pytest.mark.parametrize("seed", SEEDS)
def test_whatever_people_send_the_days_close_and_their_figures_agree(venue, seed):
    simulation = Simulation(venue, seed)
    faults = simulation.run()
    assert not faults, "\n".join(faults)
    assert simulation.done["of_the_day"] == 2
    assert simulation.done.total() > 40
