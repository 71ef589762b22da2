"""What follows from a mission's choice: the sets for the further judges, and parameter files."""

from pathlib import Path

import pandas as pd
import yaml

from ionofilter.filter.parameters import effective
from ionofilter.statistics.choice import GAINS, ranked
from ionofilter.study.answer.comparison import parameter_sets
from ionofilter.study.answer.summary import Answer
from ionofilter.study.plan.paths import Plan
from ionofilter.support.files import write_text
from ionofilter.version import FORMAT_VERSION

LEADERS = 3


def selection(plan: Plan, name: str, scores: pd.DataFrame, choice: Answer) -> list[str]:
    """The names of the sets for the further judges: the reference, the baselines, the candidates,
    the plainest, the leaders, each scheme's best, and those in `write_filtered`."""
    rows, judge = plan.missions[name].by_name, plan.scoring.choose_by
    ranking = ranked(parameter_sets(scores), judge)
    leading = ranking.drop_duplicates(GAINS[judge])["set"].tolist()
    by_scheme = {(rows[n].values or {})["scheme"]: n for n in ranking["set"][::-1]}
    fixed = [row.name for row in rows.values() if row.kind in ("reference", "baseline")]
    chosen = [
        choice["candidate"],
        choice["same_scheme_candidate"],
        choice["plainest"],
        *leading[:LEADERS],
    ]
    chosen += [*by_scheme.values(), *plan.config["write_filtered"]]
    return list(dict.fromkeys([*fixed, *sorted(chosen)]))


def write_fragments(plan: Plan, name: str, data: str, choice: Answer) -> None:
    same_scheme = (
        "The best set that changes only the note's parameters, if it is better beyond doubt."
    )
    plainest = "The fewest changes, in round numbers, that cannot be told from the recommended set."
    extends = plan.config["missions"][name].get("extends")
    for path, chosen, reason in (
        (plan.recommended_file(name), choice["recommended"], choice["reason"]),
        (plan.same_scheme_file(name), choice["same_scheme_recommended"], same_scheme),
        (plan.plainest_file(name), choice["plainest"], plainest),
    ):
        parameters = effective(plan.missions[name].by_name[chosen].parameters)
        entry = ({"extends": extends} if extends else {}) | {"reference": parameters}
        fragment = {"format_version": FORMAT_VERSION, "missions": {name: entry}}
        # In ASCII and on one line, whatever the sets are named.
        reason = reason.replace("²", "^2").encode("unicode_escape").decode()
        header = (
            f"# Recommended for {name}, from {data} data: {chosen!a}\n# {reason}\n"
            "# Give this file to `ionofilter apply --parameters`, or as a further `--configfile`.\n"
        )
        write_text(Path(path), header + yaml.safe_dump(fragment, sort_keys=False))
