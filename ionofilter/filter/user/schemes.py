"""A user's function as a scheme: what it is given, and which parameters it has."""

import inspect
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ionofilter.errors import InputError, wrong_type
from ionofilter.support.user_code import Function, UserCode

BUILT_IN = ("published", "operational", "adaptive")
OF_THE_PLACE = ("time", "km", "latitude", "longitude")
#: The arrays that a function may ask for by name, after the raw correction.
INPUTS = (*OF_THE_PLACE, "gim", "noise", "sig0", "off_nadir", "swh", "swh_c")
Schemes = Mapping[str, Function | str]


@dataclass(frozen=True)
class UserScheme:
    name: str
    code: UserCode
    inputs: list[str]
    defaults: dict[str, Any]  # by the function's own names

    @property
    def parameters(self) -> dict[str, str]:
        """The function's name for each parameter, by the name that it has in a set."""
        return {f"{self.name}_{argument}": argument for argument in self.defaults}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "UserScheme":
        return cls(**{**stored, "code": UserCode(**stored["code"])})


def _arguments(function: Function, where: str) -> tuple[list[str], dict[str, Any]]:
    """The inputs that a function names, and its parameters' defaults."""
    try:
        signature = inspect.signature(function)
        signature.bind_partial(None)
    except (TypeError, ValueError):
        raise InputError(
            f"{where}: it cannot take the raw correction. Write it as `def name(raw, *, ...)`."
        ) from None
    inputs, defaults = [], {}
    for name, argument in list(signature.parameters.items())[1:]:
        default = argument.default
        if getattr(default, "ndim", None) == 0:  # a number of NumPy's
            default = default.item()
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            continue
        if name in INPUTS and (default is None or default is argument.empty):
            inputs.append(name)
        elif argument.kind != argument.KEYWORD_ONLY or default is argument.empty:
            raise InputError(
                f"{where}: its argument `{name}` is none of {', '.join(INPUTS)}. If it is a "
                f"parameter, give it a default and put `*` before it: `(raw, *, {name}=...)`."
            )
        elif default is None or (
            isinstance(default, bool | int | float | str) and default == default
        ):
            defaults[name] = default
    return inputs, defaults


def _try_out(function: Function, where: str) -> None:
    """Call a function on a made-up pass, for what it reads. A failure is told on a real one."""
    import numpy as np

    steps = np.arange(600.0)
    made_up = {"time": steps, "km": 6 * steps, "latitude": steps / 20, "longitude": steps / 40}
    made_up["gim"] = np.full(len(steps), -0.05)
    raw = np.random.default_rng(0).normal(-0.05, 0.01, len(steps))
    inputs = {name: made_up.get(name, -raw) for name in _arguments(function, where)[0]}
    with suppress(Exception, SystemExit), warnings.catch_warnings(action="ignore"):
        function(raw, **inputs)


def find_schemes(given: object, where: str = "schemes") -> list[UserScheme]:
    """Import and check the user's functions, which are given by their schemes' names."""
    if not isinstance(given, Mapping):
        raise wrong_type(where, given, "a dict of functions by name")
    schemes = []
    for name, function in given.items():
        if name in BUILT_IN or not re.fullmatch(r"[a-z][a-z0-9_]*", str(name)):
            raise InputError(
                f"{where}: the name '{name}' is built in, or holds more than small letters, digits "
                "and `_`. Choose another."
            )
        key = f"{where}.{name}"
        code, found = UserCode.find(function, key, partial(_try_out, where=key))
        schemes.append(UserScheme(name, code, *_arguments(found, key)))
    return sorted(schemes, key=lambda scheme: scheme.name)


def require_used(names: Iterable[str], used: Iterable[str], where: str) -> None:
    """Refuse a function that is named in vain: the user would take another's results for its."""
    taken = set(used)
    if unused := sorted(set(names) - taken):
        raise InputError(
            f"{where}: your function '{unused[0]}' would not be used, since `scheme` is only "
            f"{' or '.join(sorted(taken))}. Give `scheme` that name, or leave the function out."
        )


def selecting(schemes: list[UserScheme], changes: dict[str, Any], where: str) -> dict[str, Any]:
    """The changes for a single run. Whoever gives it functions means one of them to run."""
    names = [scheme.name for scheme in schemes]
    if (named := str(changes.get("scheme")).strip().lower()) in BUILT_IN:
        require_used(names, [named], where)
    if "scheme" in changes or not schemes:
        return changes
    if len(schemes) > 1:
        raise InputError(f"{where}: {len(schemes)} schemes are given. Set `scheme` to one of them.")
    return changes | {"scheme": names[0]}
