"""What follows from a mission's choice: the sets for the cross-checks, and parameter files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ionofilter.filter.parameters import effective
from ionofilter.statistics.choice import GAINS, ranked
from ionofilter.study.answer.grounds import Recommendation
from ionofilter.study.metrics.comparison import parameter_sets
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.table_names import FILED_ROLES
from ionofilter.study.results.labels import Labels, selected
from ionofilter.support.storage.files import write_text
from ionofilter.version import FORMAT_VERSION

LEADERS = 3


def to_cross_check(plan: Plan, name: str, scores: pd.DataFrame, chosen: list[str]) -> list[str]:
    """The names of the sets for the cross-checks: the reference, the baselines, the `chosen`
    ones, the leaders, each scheme's best, and those in `write_filtered`."""
    rows, judge = plan.missions[name].by_name, plan.scoring.choose_by
    ranking = ranked(parameter_sets(scores), judge)
    leading = ranking.drop_duplicates(GAINS[judge])["set"].tolist()
    by_scheme = {(rows[n].values or {})["scheme"]: n for n in ranking["set"][::-1]}
    fixed = [row.name for row in rows.values() if row.kind in ("reference", "baseline")]
    others = [*chosen, *leading[:LEADERS], *by_scheme.values(), *plan.config["write_filtered"]]
    return list(dict.fromkeys([*fixed, *sorted(others)]))


def _in_ascii(text: str) -> str:
    return text.replace("²", "^2").replace("°", " deg").encode("unicode_escape").decode()


def write_fragments(
    plan: Plan, labels: Labels, choice: Recommendation, roles: Mapping[str, Mapping[str, Any]]
) -> None:
    name, data = labels["mission"], labels["data"]
    within = (
        f"# Scored only on this selection: {selected(labels)}"
        if plan.missions[name].selection
        else ""
    )
    files = {
        "": (choice["recommended"], choice["reason"]),
        "same_scheme": (
            choice["same_scheme_recommended"],
            "The best set that changes only the note's parameters, if it is better beyond doubt.",
        ),
        "plainest": (
            choice["plainest"],
            "The fewest changes, in round numbers, that cannot be told from the recommended set.",
        ),
    }
    for role in FILED_ROLES:
        sure = f" How sure its gain is: {roles[role]['sure']}." if "sure" in roles[role] else ""
        files[role] = roles[role]["set"], f"Its role in tables/answer.csv is {role}.{sure}"
    extends = plan.config["missions"][name].get("extends")
    for folder, (chosen, reason) in files.items():
        parameters = effective(plan.missions[name].parameters(chosen))
        entry = ({"extends": extends} if extends else {}) | {"reference": parameters}
        fragment = {"format_version": FORMAT_VERSION, "missions": {name: entry}}
        # In ASCII and on one line, whatever the sets are named.
        reason = _in_ascii(reason) + (f"\n{_in_ascii(within)}" if within else "")
        kind = "Found" if folder in FILED_ROLES else "Recommended"
        header = (
            f"# {kind} for {name}, from {data} data: {chosen!a}\n# {reason}\n"
            "# Give this file to `ionofilter apply --parameters`, or a copy of it as a further "
            "`--configfile`.\n"
        )
        text = header + yaml.safe_dump(fragment, sort_keys=False)
        write_text(Path(plan.parameter_file(name, folder)), text)
