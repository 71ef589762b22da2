"""`FilterParameters` that also know the user's schemes, and their parameters."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, create_model

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.user.schemes import BUILT_IN, UserScheme

_Number = Annotated[float, Field(allow_inf_nan=True)]


def _not_nan(value: Any) -> Any:
    if value != value:
        raise ValueError("must be a number. For no value, write null")
    return value


def _number(value: Any) -> Any:
    """YAML leaves `1e-3` and `0.10` as text."""
    with suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _kind(default: Any) -> Any:
    """The values that a parameter takes. Whole numbers stay whole, but for a float default."""
    if isinstance(default, bool):
        return bool
    if isinstance(default, str):
        return str | None
    if isinstance(default, float):
        return Annotated[_Number | None, AfterValidator(_not_nan)]
    kind = _Number | None if isinstance(default, int) else int | _Number | str | None
    return Annotated[
        kind, BeforeValidator(_number), AfterValidator(_not_nan), AfterValidator(_whole)
    ]


def parameters_with(schemes: Sequence[UserScheme]) -> type[FilterParameters]:
    if not schemes:
        return FilterParameters
    names = (*BUILT_IN, *(scheme.name for scheme in schemes))
    fields: dict[str, Any] = {"scheme": (Literal[names], FilterParameters().scheme)}
    for scheme in schemes:
        for name, argument in scheme.parameters.items():
            if name in fields | FilterParameters.model_fields or hasattr(FilterParameters, name):
                raise InputError(
                    f"schemes.{scheme.name}: its parameter's name, {name}, is taken. Rename the "
                    f"scheme, or the argument `{argument}`."
                )
            fields[name] = _kind(scheme.defaults[argument]), scheme.defaults[argument]
    model: type[FilterParameters] = create_model(
        "FilterParameters", __base__=FilterParameters, **fields
    )
    model._user_schemes = {scheme.name: scheme for scheme in schemes}
    return model
