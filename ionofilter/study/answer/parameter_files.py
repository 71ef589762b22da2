"""The answer's sets as files, from which `apply` gives the study's own series."""

from typing import Any

import pandas as pd
import yaml

from ionofilter.filter.parameters import effective
from ionofilter.products.builtin import Entry
from ionofilter.study.answer.display import MissionAnswer
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.plan.paths import parameter_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import PARAMETER_FOLDERS
from ionofilter.study.results.labels import selected
from ionofilter.support.storage.files import write_text
from ionofilter.version import FORMAT_VERSION


def _comment(text: str) -> str:
    """In ASCII and on one line, whatever the sets are named."""
    text = text.replace("²", "^2").replace("°", " deg")
    return f"# {text.encode('unicode_escape').decode()}\n"


def write_parameter_files(plan: Plan, told: MissionAnswer, answer: pd.DataFrame) -> None:
    name = told.name
    described = Entry.read(name, plan.config["missions"][name], name).description
    roles: Any = answer.set_index("role").to_dict("index")
    for role in PARAMETER_FOLDERS:
        row = roles.get(role, roles["recommended"])
        lines = [f"The {role} set for {name}, from {told.labels['data']} data: '{row['set']}'"]
        if role == "best" and told.best:
            lines.append(told.best)
        elif role != REFERENCE:
            lines += [*told.advice, *([told.costs] if told.costs else [])]
        if plan.missions[name].selection:
            lines.append(f"Scored only on this selection: {selected(told.labels)}")
        lines.append(
            "Give this file to `ionofilter apply --parameters`, or a copy of it as a further "
            "`--configfile`."
        )
        entry = described | {"reference": effective(plan.missions[name].parameters(row["set"]))}
        fragment = {"format_version": FORMAT_VERSION, "missions": {name: entry}}
        text = "".join(map(_comment, lines)) + yaml.safe_dump(fragment, sort_keys=False)
        write_text(parameter_file(plan, name, role), text)
