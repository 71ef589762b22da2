"""The workflow's rules, each with the module of its job."""

from ionofilter.study.config.stages import Stage

#: A job's module is named as its rule is, and lies in the folder of its stage.
JOBS = {
    rule: f"ionofilter.study.{stage}.{rule}"
    for stage, rules in {
        "metrics": "simulate ingest match compile sweep merge shortlist metrics provenance",
        "answer": "choose describe false_coasts tables",
        "diagnostics": "crossovers cross_checks details",
        "report": "figures page",
        "results": "export",
    }.items()
    for rule in rules.split()
}


def stage_of(rule: str) -> Stage:
    """The last stage whose keys a rule's results depend on. The provenance records all keys."""
    if rule in ("provenance", "export"):
        return Stage.REPORT
    return Stage[JOBS[rule].split(".")[-2].upper()]
