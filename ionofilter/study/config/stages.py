"""The stages of a study, and which of the config's keys each is the first to read."""

from enum import IntEnum, auto
from typing import Any

from pydantic import BaseModel


class Stage(IntEnum):
    """Each key names one in its model. A change to the key makes that stage and the later ones run
    again. `SWEEP` and `MERGE` are the costly first parts of the metrics."""

    SWEEP = auto()
    MERGE = auto()
    METRICS = auto()
    ANSWER = auto()
    DIAGNOSTICS = auto()
    REPORT = auto()


#: In the place of a stage, for a key that changes no result.
NO_STAGE = object()


def read_first_by(stage: Stage, model: type[BaseModel], values: dict[str, Any]) -> dict[str, Any]:
    """Those of a model's values whose keys name this stage."""
    fields = model.model_fields
    return {key: value for key, value in values.items() if stage in fields[key].metadata}
