"""The options that several subcommands share."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ionofilter.api.missions import resolve_mission
from ionofilter.api.parameters import ParameterFile, read_parameter_file
from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, canonical_names, ignoring
from ionofilter.filter.sea_state import NO_WAVES
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import UserScheme, find_schemes, selecting
from ionofilter.products.files.finding import find_products
from ionofilter.products.files.sources import SUFFIX, Source
from ionofilter.products.missions import Mission
from ionofilter.products.product import Product
from ionofilter.products.reading.reader import read_product
from ionofilter.products.series import against_agency
from ionofilter.support.validation import check
from ionofilter.support.yaml_text import parse_yaml


def named_mission(arguments: Namespace) -> Mission | None:
    return resolve_mission(arguments.mission, "--mission") if arguments.mission else None


def gather_products(patterns: Iterable[str]) -> tuple[list[Source], list[str]]:
    """The products, and a message for each argument that leads to none."""
    found, errors = [], []
    for pattern in patterns:
        try:
            found += find_products(pattern)
        except InputError as error:
            errors.append(str(error))
    return list(dict.fromkeys(found)), errors


def stem(source: Source) -> str:
    """A product's name. Sentinel-3 files are all named alike, so theirs includes the folder's."""
    *_, folder, name = ("/" + str(source)).split("/")
    name = SUFFIX.sub("", name, count=1)
    if name.endswith("_measurement") and folder.strip("."):
        return SUFFIX.sub("", folder, count=1).removesuffix(".SEN3") + "_" + name
    return name


def _named_function(setting: str) -> tuple[str, str]:
    name, equals, reference = setting.partition("=")
    if not equals:
        raise InputError(
            f"--scheme {setting}: write it as NAME=FILE.py:FUNCTION. To choose a built-in scheme, "
            "use --set scheme=NAME."
        )
    return name.strip(), reference


@dataclass(frozen=True)
class Filtering:
    """How to read and filter each file."""

    mission: Mission | None
    files: list[ParameterFile]
    changes: dict[str, Any]
    where: str
    allow_missing_editing: bool
    schemes: list[UserScheme]

    @classmethod
    def of(cls, arguments: Namespace) -> "Filtering":
        files = [read_parameter_file(path) for path in arguments.parameters]
        changes = {name: value for file in files for name, value in file.values.items()}
        for setting in arguments.set:
            name, equals, value = setting.partition("=")
            if not equals or not value.strip():
                raise InputError(f"--set {setting}: no value. Write it as --set NAME=VALUE.")
            changes |= canonical_names({name.strip(): parse_yaml(value, f"--set {name}")})
        where = ", ".join([file.path for file in files] + (["--set"] if arguments.set else []))
        schemes = find_schemes(dict(map(_named_function, arguments.scheme)), "--scheme")
        changes, model = selecting(schemes, changes, "--scheme"), parameters_with(schemes)
        # Report once, before any file is read, the changes that no preset could make valid.
        check(model, {"median_min_count": 1, "lanczos_min_count": 1} | changes, where)
        mission = named_mission(arguments)
        return cls(mission, files, changes, where, arguments.allow_missing_editing, schemes)

    def read(self, source: Source) -> tuple[Product, FilterParameters]:
        studied = next((file.mission for file in self.files[::-1] if file.mission), None)
        product = read_product(source, self.mission, studied)
        product.require_filterable(self.allow_missing_editing)
        if product.header_pass not in (None, product.pass_number):
            product.notes.append("its header gives another pass than its name does, or none")
        model, values = parameters_with(self.schemes), product.mission.preset | self.changes
        parameters = check(model, values, f"{source}: {self.where}")
        if parameters.sea_state_denoising and not {"swh", "swh_c"} <= product.fields.keys():
            product.notes.append(NO_WAVES)
        preset = model(**product.mission.preset)
        changed = [
            name for name in self.changes if getattr(parameters, name) != getattr(preset, name)
        ]
        taken = studied if studied and studied.label == product.mission.label else product.mission
        doubts = [file.misfit(self.mission or taken) for file in self.files]
        product.notes += filter(
            None, [ignoring(model, parameters.scheme, changed), *doubts, against_agency(product)]
        )
        return product, parameters
