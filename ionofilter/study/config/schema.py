"""The config's JSON Schema, for editors: `make schema` writes it."""

import json

from ionofilter.filter.parameters import NOTE_NAMES, FilterParameters
from ionofilter.study.config.models import StudyConfig


def schema_text() -> str:
    schema = StudyConfig.model_json_schema()
    names = {"propertyNames": {"enum": [*FilterParameters.model_fields, *NOTE_NAMES.values()]}}
    schema["if"] = {"required": ["schemes"]}  # a user's schemes bring parameters of any name
    schema["else"] = {
        "properties": {
            "grid": {"properties": {"parameters": names}},
            "missions": {"additionalProperties": {"properties": {"reference": names}}},
            "sets": {"additionalProperties": names},
        }
    }
    schema["$schema"] = "https://json-schema.org/draft/2020-12/schema"
    return json.dumps(schema, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


if __name__ == "__main__":
    print(schema_text(), end="")
