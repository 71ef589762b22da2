"""Where a study steps into Snakemake's planning, for which Snakemake has no public hook.

`onstart` would not do. It comes too late, and a module, `--no-hooks` or the user's own drops it.
"""

from collections.abc import Callable, Iterable
from typing import Any


def before_the_dag(workflow: Any, prepare: Callable[[], Iterable[str]]) -> None:
    """Call `prepare` once all rules are known. It returns the outputs whose jobs must run if they
    are in the DAG at all; `--forcerun` would also make them targets."""
    prepare_dag = workflow._prepare_dag

    def prepare_and_force(*arguments: Any, **options: Any) -> None:
        forced = set(prepare())
        prepare_dag(*arguments, **options)
        workflow.dag.forcefiles.update(forced)

    workflow._prepare_dag = prepare_and_force


def before_outputs_are_deleted(workflow: Any, check: Callable[[list[Any]], None]) -> None:
    """Call `check` with the jobs whose outputs Snakemake is about to delete: those that a run or a
    dry run needs, again after a checkpoint, and all for `--delete-all-output`."""
    build = workflow._build_dag

    def build_and_check() -> None:
        build()
        dag = workflow.dag
        postprocess, clean = dag.postprocess, dag.clean

        def check_needed() -> None:
            check([job for job in dag.needrun_jobs() if not job.is_norun])

        async def postprocess_and_check(*arguments: Any, **options: Any) -> None:
            await postprocess(*arguments, **options)
            check_needed()

        async def check_and_clean(only_temp: bool = False, **options: Any) -> None:
            check([] if only_temp else list(dag.jobs))
            await clean(only_temp, **options)

        dag.clean = check_and_clean
        if workflow.executor_plugin:
            dag.postprocess = postprocess_and_check
            check_needed()

    workflow._build_dag = build_and_check
