import numpy as np

from ionofilter import preset
from ionofilter.filter.run import run_filter
from ionofilter.scores.sums import Scorer
from tests.helpers import simulated_cycle


def test_a_sets_sums_do_not_depend_on_the_sets_scored_before_it():
    cycle, reference = simulated_cycle("jason3", 20, range(1, 9)), preset("jason3")
    changes = [{"spline_distance_km": km} for km in (500, 0, 100, 100)]
    changes += [{"scheme": "adaptive"}, {"median_min_count": 20}, {"data_gap_max": 2}, {}]
    results = [run_filter(cycle.tracks, reference.replace(**change)) for change in changes]
    shared = Scorer(cycle, results[0], 2)
    for result in results:
        for after, alone in zip(shared(result), Scorer(cycle, results[0], 2)(result), strict=True):
            assert after.tobytes() == alone.tobytes()
    assert not np.any(shared(results[0]).by_pass_and_class["total"]["saved"])
