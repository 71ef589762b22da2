"""The workflow's rules, each with the module of its job."""

from ionofilter.study.config.stages import Stage
from ionofilter.support.storage.files import PACKAGE

#: A job's module is named as its rule is, and lies in the folder of its stage.
JOBS = {
    path.stem: ".".join(("ionofilter", *path.relative_to(PACKAGE).with_suffix("").parts))
    for path in sorted((PACKAGE / "runner/jobs").rglob("[a-z]*.py"))
}


def stage_of(rule: str) -> Stage:
    """The last stage whose keys a rule's results depend on. The provenance records all keys."""
    if rule in ("provenance", "export"):
        return Stage.REPORT
    return Stage[JOBS[rule].split(".")[-2].upper()]
