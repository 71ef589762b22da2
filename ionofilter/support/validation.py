"""Checking what users type against a model, and saying what is wrong in one message."""

import os
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic import model_validator as validator

from ionofilter.errors import InputError, suggest
from ionofilter.version import FORMAT_VERSION

T = TypeVar("T")


def listed(value: Any) -> Any:
    """Let a lone value stand for a list of one, and an empty key for an empty list."""
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


def or_empty(given: Any) -> Any:
    """Let an empty key stand for an empty mapping."""
    return {} if given is None else given


def _known_format(version: int) -> int:
    if not 1 <= version <= FORMAT_VERSION:
        raise ValueError(
            f"this release reads format {FORMAT_VERSION}, not {version}. Upgrade ionofilter"
        )
    return version


Many = Annotated[list[T], BeforeValidator(listed, json_schema_input_type=Any)]
FormatVersion = Annotated[int, AfterValidator(_known_format)]


def _as_meant(key: str, value: Any, kind: Any) -> Any:
    """Prepare a text for validation: put a choice in lower case, and refuse a number with a comma,
    whose meaning would be a guess."""
    if not isinstance(value, str):
        return value
    if get_origin(kind) is Literal:
        return value.strip().lower()
    if {int, float} & {kind, *get_args(kind)} and re.fullmatch(r"[-+\d.\s]+(,[-+\d.\s]+)+", value):
        raise ValueError(
            f"{key}: '{value}' has a comma, but one number fits here. Write decimals with a point"
        )
    return value


class Model(BaseModel):
    """Immutable, and strict about keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        # Reading them costs half a second, and only the schema and the manual need them.
        use_attribute_docstrings="IONOFILTER_DESCRIBE_KEYS" in os.environ,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if given is None:  # a YAML key with nothing under it
            return {}
        if isinstance(given, Mapping):
            for key in given:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key '{key}'. {suggest(key, cls.model_fields)}")
            return {
                key: _as_meant(key, value, cls.model_fields[key].annotation)
                for key, value in given.items()
            }
        return given


def explain(error: ValidationError, where: str = "") -> InputError:
    """Turn the first complaint into one message that names its key."""
    first = error.errors()[0]
    key = ".".join(str(part) for part in first["loc"])
    if first["type"] == "value_error":
        cause = str(first["ctx"]["error"])
    elif first["type"] == "missing":
        cause = "this key is required. Add it"
    else:
        cause = f"{first['msg'].replace('Input should', 'must')}; found {first['input']!r}"
    message = ": ".join(part for part in (where, key, cause) if part)
    return InputError(message if message.endswith((".", "?")) else message + ".")


M = TypeVar("M", bound=Model)


def check(model: type[M], given: Any, where: str) -> M:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise explain(error, where) from None
