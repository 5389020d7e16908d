"""A later run can read what an earlier one stored."""

import pickle

from helpers import QUICK, bridge, variable, write_input

import checker
from checker.execution.store import Store
from checker.report.json_file import as_json


def test_another_run_may_load_every_class_in_a_result(tmp_path):
    """A class in a package that the store does not allow would silently stop runs from resuming."""
    scatter = [variable("mass", "normal", cov=0.05)]
    path = write_input(tmp_path, bridge(second_target="no", **QUICK), variables=scatter)
    assessment = checker.check(path, samples=100, method="lhs")
    Store(tmp_path).save("key", pickle.dumps(assessment))
    assert as_json(Store(tmp_path).load("key")) == as_json(assessment)
