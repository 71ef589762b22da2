import shutil

import pytest

from ionofilter.filter.iterative.iterate import Iteration
from ionofilter.study.answer import describe
from ionofilter.study.diagnostics import cross_checks
from ionofilter.study.plan.plan import Plan
from tests.helpers import one


@pytest.fixture
def plan(small_study, tmp_path, monkeypatch):
    shutil.copytree(small_study / "results", tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    return Plan.load(one(tmp_path, "results/work/plans/*"))


@pytest.fixture
def filtered(monkeypatch):
    """The start time and the parameters of each iteration over a whole cycle."""
    calls, iterate = [], Iteration.__call__

    def counted(iteration, parameters):
        if len(iteration._tracks.start) > 2:
            calls.append((iteration._tracks.time[0], parameters))
        return iterate(iteration, parameters)

    monkeypatch.setattr(Iteration, "__call__", counted)
    return calls


def test_the_cross_check_filters_each_cycle_once(plan, filtered, monkeypatch):
    """And does so again when it is forced, as this is the second time."""
    monkeypatch.setattr(cross_checks, "of_trials", lambda *_: [])
    for cycle in (20, 21):
        cross_checks.run(plan, "jason3", cycle)
    assert len(filtered) == len(set(filtered))
    assert sum(parameters == plan.missions["jason3"].reference for _, parameters in filtered) == 2


def test_describe_filters_the_reference_once(plan, filtered):
    describe.run(plan, "jason3", 20)
    reference = plan.missions["jason3"].reference
    assert [p for _, p in filtered if p.replace(scheme="operational") == reference] == [
        reference,
        reference.replace(scheme="published"),
    ]
