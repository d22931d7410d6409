"""Hundreds of simulated days, and the proof that the simulator can find a fault."""

import re
from collections import Counter

import pytest

from tests.released import checkout
from tests.simulation.days import Simulation
from tests.simulation.requests import MENDS, PLANNED

RELEASED_FAULTS = {
    "a quote stops the curve": r"preliminary_curve is failed .*positive_terms",
    "an id stops the flat files": r"seal_files is failed .*Id_Contraparte",
    "a text stops a PDF": r"\.pdf\S* does not render",
    "annulled fractions stay in the curve": r"curve: .*look at a split",
    "annulled fractions stay in the bulletin": r"the bulletin has \d+, and \d+ stands",
    "an old deal sets the day's prices": r"prices that were not dealt that day",
    "limit is given back to the wrong day": r"the use of \w+ on \S+ is below zero",
}
carried_out = Counter()
in_one_process = pytest.mark.xdist_group("seeds")


@in_one_process
@pytest.mark.parametrize("seed", range(1, 201))
def test_two_days(venue, seed):
    simulation = Simulation(venue, seed)
    faults = simulation.run()
    carried_out.update(simulation.done)
    assert not faults, "\n".join(faults)


@in_one_process
def test_those_days_carried_out_every_kind_of_request():
    kinds = {request.__name__ for request in PLANNED} | {"annul", "clear", "split", "join"}
    kinds |= {request.__name__ for request in MENDS} | {"decide", "take_an_offer"}
    assert kinds <= set(carried_out)


def test_it_finds_the_faults_of_the_released_code(tmp_path):
    done = checkout.pytest_in(
        checkout.unpack(1, tmp_path), "simulation", "tests/simulation", SEEDS="0-30"
    )
    found = {fault for fault, words in RELEASED_FAULTS.items() if re.search(words, done.stdout)}
    assert found == set(RELEASED_FAULTS)
