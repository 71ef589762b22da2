"""A study as a part of the user's own workflow."""

from pathlib import Path
from typing import Any

from ionofilter.errors import InputError
from ionofilter.support.storage.files import shipped


def refuse_unsupported(workflow: Any, results: str) -> None:
    """Jobs write where the plan says, so Snakemake must not look for their outputs elsewhere."""
    storage = workflow.storage_settings
    if storage.default_storage_provider:
        raise InputError(
            f"--default-storage-provider {storage.default_storage_provider}: a study cannot use a "
            "storage provider. Leave it out, and put `results_dir` on a disk that all nodes share."
        )
    if not any(usage.name == "INPUT_OUTPUT" for usage in storage.shared_fs_usage):
        raise InputError(
            "--shared-fs-usage: a study needs a disk that all nodes share. Add `input-output`."
        )
    path = f"{results}/provenance.json"
    if workflow.modifier.path_modifier.replace_prefix(path, "output") != path:
        raise InputError(
            "module: a study cannot take a `prefix` or a `replace_prefix`. Leave it out, and place "
            "the outputs with `results_dir`."
        )


def settle_default_target(workflow: Any) -> None:
    """Take the user's own first rule, or else our `all`. Snakemake itself takes no rule of an
    included file, and a module's before any of the user's that follow it."""
    folder = shipped("workflow").resolve()
    files = {rule.name: Path(rule.snakefile).resolve() for rule in workflow.rules}
    alls = [name for name, file in files.items() if file == folder / "Snakefile"]
    if workflow.default_target in (None, *alls):
        users = (name for name, file in files.items() if folder not in file.parents)
        workflow.default_target = next(users, alls[0] if alls else None)
