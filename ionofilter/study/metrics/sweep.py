"""Rule `sweep`: filter one cycle with a batch of sets, and score them."""

from ionofilter.scores.batch import Batch
from ionofilter.study.plan.paths import outputs
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.batch_file import write_batch
from ionofilter.study.work.corrections import corrections_of
from ionofilter.study.work.cycles import load_cycle
from ionofilter.study.work.ground_tracks import track_ids
from ionofilter.support.stopwatch import Stopwatch
from ionofilter.support.storage.files import write_json


def run(plan: Plan, name: str, number: int, batch_name: str) -> str:
    mission, cycle, scoring = plan.missions[name], load_cycle(plan, name, number), plan.scoring
    ids, working = mission.cycles[number].batches[batch_name], Stopwatch()
    corrections = corrections_of(plan, name, (mission.by_id[set_id] for set_id in ids), cycle)
    with working:
        settings = mission.cell_degrees, scoring.seed, scoring.withheld_rounds
        batch = Batch(cycle, mission.reference, *settings, scoring.lost_record_error_mm)
    sums, index = outputs(plan, "sweep", name, number, batch_name)
    scored = working.over(batch.score(corrections))
    tracks = track_ids(cycle, mission.mission)
    write_batch(sums, tracks, batch, scored, corrections)
    write_json(index, ids)
    rounds = batch.withheld.rounds
    return f"filtered and scored {len(ids)} sets in {working}, with {rounds} of 10 rounds withheld"
