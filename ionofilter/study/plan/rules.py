"""The workflow's rules, each with the module of its job."""

from ionofilter.support.storage.files import PACKAGE

#: A job's module is named as its rule is, and lies in the folder of its stage.
JOBS = {
    path.stem: ".".join(("ionofilter", *path.relative_to(PACKAGE).with_suffix("").parts))
    for path in sorted((PACKAGE / "runner/jobs").rglob("[a-z]*.py"))
}
