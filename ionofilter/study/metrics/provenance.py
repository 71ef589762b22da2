"""Rule `provenance`: record the config, also where no table had to be made again."""

from ionofilter.study.metrics.recording import record
from ionofilter.study.plan.paths import Plan


def run(plan: Plan) -> None:
    record(plan)
