"""The manual's reference pages, from the public names' docstrings and from the config's models."""

import inspect
import json
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import ionofilter
from ionofilter.products.missions import Anomaly, Limits, Mission, Phase, Replacing
from ionofilter.study.config.models import (
    Baseline,
    Grid,
    MissionChoice,
    Scoring,
    Simulation,
    StudyConfig,
)
from ionofilter.study.config.select import Select

FOLDER = Path(__file__).resolve().parents[1] / "reference"
PUBLIC = [name for name in ionofilter.__all__ if name != "__version__"]

_MADE = "<!-- Written by `make docs`, from the code. -->\n\n"
_SECTIONS: dict[str, tuple[type[BaseModel], str]] = {
    "The top level": (StudyConfig, "[Configuring a study](../../config/README.md) has an example."),
    "`grid`": (Grid, "[Studying the parameters](../parameters.md) explains the modes."),
    "`select`": (Select, "[A region or a season](../guides/select.md) explains these."),
    "`scoring`": (Scoring, "[Scores](../scores.md) and [the choice](../choice.md) use these."),
    "`simulation`": (Simulation, "These apply to the missions with `simulate: true`."),
    "A mission": (MissionChoice, "These keys stand under each name in `missions`."),
    "A baseline": (Baseline, "These stand under each name in a mission's `baselines`."),
    "A mission's description": (Mission, "Any of these may be changed in the same entry."),
    "A test": (Limits, "`editing`, `ocean` and `sea_level_editing` hold one for each role."),
    "A phase": (Phase, "`phases` lists them."),
    "`replacing`": (Replacing, "[Applying the result](../guides/apply.md) explains its use."),
    "An anomaly": (Anomaly, "`replacing.anomalies` holds one for each variable."),
    "Filter parameters": (
        ionofilter.FilterParameters,
        "Widths, counts and the cutoff are in records. The names in capitals are the note's. The "
        "`adaptive` scheme reads only `sea_state_denoising` and the parameters named `adaptive_*`, "
        "which the other schemes never read.",
    ),
}


def _keys(model: type[BaseModel]) -> str:
    lines = ["| key | default | meaning |", "|---|---|---|"]
    for name, field in model.model_fields.items():
        plain = not (field.is_required() or field.default_factory or model is Mission)
        default = f"`{json.dumps(field.default).strip(chr(34))}`" if plain else ""
        assert field.description, f"{model.__name__}.{name} has no docstring; use `make docs`"
        lines.append(f"| `{name}` | {default} | {' '.join(field.description.split())} |")
    return "\n".join(lines)


def _signature(name: str, function: Any) -> str:
    whole = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in whole.parameters.values()]
    call = f"ionofilter.{name}{whole.replace(parameters=bare, return_annotation=whole.empty)}"
    if len(call) > 80:
        call = call.replace("(", "(\n    ", 1).replace(", ", ",\n    ")[:-1] + ",\n)"
    return f"```text\n{call}\n```\n\n"


def _page(name: str) -> str:
    item = getattr(ionofilter, name)
    text = re.sub(
        r"^>>> .*", r"```pycon\n\g<0>\n```", inspect.getdoc(item) or "", flags=re.M | re.S
    )
    signature = _signature(name, item) if inspect.isfunction(item) else ""
    more = {
        "FilterParameters": "\n[The config's keys](config.md#filter-parameters) list them all.\n",
        "Flag": "\n[The filter](../method.md#flags) lists the values.\n",
    }
    return f"# {name}\n\n{signature}{text}\n{more.get(name, '')}"


def pages() -> dict[str, str]:
    sections = (f"## {title}\n\n{text}\n\n{_keys(m)}\n" for title, (m, text) in _SECTIONS.items())
    summaries = (
        (n, (inspect.getdoc(getattr(ionofilter, n)) or "").split("\n\n")[0]) for n in PUBLIC
    )
    rows = "".join(f"| [`{n}`]({n}.md) | {' '.join(text.split())} |\n" for n, text in summaries)
    index = (
        "# Python\n\nThese names and `__version__` are public, and keep working in every later "
        "release. Every\nsubmodule is private. The examples start from `import ionofilter`.\n\n"
        f"| name | purpose |\n|---|---|\n{rows}\n```{{toctree}}\n:hidden:\n\n"
        + "\n".join(PUBLIC)
        + "\n```\n"
    )
    made = {"config": "# The config's keys\n\n" + "\n".join(sections), "python": index}
    made |= {name: _page(name) for name in PUBLIC}
    return {f"{name}.md": _MADE + text for name, text in made.items()}


def write() -> None:
    for name, text in pages().items():
        (FOLDER / name).write_text(text, "utf-8")
