"""The answer's sets as files, from which `apply` gives the study's own series."""

import pandas as pd
import yaml

from ionofilter.filter.parameters import effective
from ionofilter.products.builtin import Entry
from ionofilter.study.answer.display import MissionAnswer, caveats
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
    for role in PARAMETER_FOLDERS:
        row = answer.set_index("role").loc[role]
        kind = "Recommended" if role == "recommended" else "Found"
        lines = [f"{kind} for {name}, from {told.labels['data']} data: '{row['set']}'"]
        lines.append(told.sentence if role == "recommended" else f"Its role is {role}.")
        if role == "best" and row["set"] != "reference":
            facts = caveats(row)
            if pd.notna(shift := row["sea_level_shift_mm"]):
                facts.append(f"moves mean sea level by {shift:+.2f} mm")
            lines[-1] += f" It {', '.join(facts)}." if facts else ""
            lines[-1] += f" How sure: {row['sure']}."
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
