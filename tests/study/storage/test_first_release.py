"""Whatever a study of the first release could name must still be taken for the same thing."""

import json
from pathlib import Path

import pytest

from pymoo_manyobj.study import names
from pymoo_manyobj.study.storage.first_release import conflict

# Written by release 0.1.0, for 3 objectives and 10 individuals. Never write it again.
STORED = json.loads(Path(__file__).with_name("first_release_settings.json").read_text())


@pytest.mark.parametrize("name", STORED["algorithms"])
def test_algorithms(name):
    _, source = names.find_algorithm(name)
    assert conflict(STORED["algorithms"][name], names.build_algorithm(source, 3, 10)) is None
    assert conflict(STORED["algorithms"][name], names.build_algorithm(source, 3, 15)) is not None


@pytest.mark.parametrize("name", STORED["problems"])
def test_problems(name):
    assert conflict(STORED["problems"][name], names.build_problem(name, 3)) is None
