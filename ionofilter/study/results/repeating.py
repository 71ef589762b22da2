"""The config and the requirements with which to repeat a study, from its results alone."""

import copy
import glob
import json
import os
import posixpath
import re
from contextlib import suppress
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import yaml

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, reads
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.results.provenance import (
    recorded_checksums,
    recorded_packages,
    recorded_release,
)
from ionofilter.study.results.sources import copy_path
from ionofilter.support.paths import expanded
from ionofilter.support.user_code import checksums, is_inside_a_study, own_files
from ionofilter.support.user_modules import source_text
from ionofilter.support.validation import check


def _gather_products(config: dict[str, Any], results: Path) -> None:
    """Rewrite the config so that every product lies under `data_dir`, the one key to change."""
    root, home = config["data_dir"], Path(os.path.abspath(results))
    recorded = Path(os.path.normpath(config["results_dir"]))
    if not recorded.is_absolute() and home.parts[-len(recorded.parts) :] == recorded.parts:
        # Where the products are, if the results have not been moved.
        beside = Path(*home.parts[: -len(recorded.parts)], root)
        root = os.path.normpath(beside) if beside.exists() else root
    lists = []  # of paths, which are rewritten in place
    for entry in config["missions"].values():
        lists += [entry.get("products", [])]
        lists += [baseline.get("files", []) for baseline in entry.get("baselines", {}).values()]

    def place(pattern: str) -> str:
        with suppress(ValueError):  # a variable that is not set here
            return os.path.join(root, expanded(pattern))
        return pattern

    found = {pattern: place(pattern) for patterns in lists for pattern in patterns}
    places = list(found.values())
    unused = config["data_dir"] == "." and all(map(os.path.isabs, found))
    outside = not all(Path(path).is_relative_to(root) for path in places)
    config["data_dir"] = root if places else "."
    if places and all(map(os.path.isabs, places)) and (unused or outside):
        plain = (
            takewhile(lambda part: not glob.has_magic(part), Path(p).parent.parts) for p in places
        )
        config["data_dir"] = root = os.path.commonpath([Path(*parts) for parts in plain])
    for patterns in lists:
        paths = [found[pattern] for pattern in patterns]
        patterns[:] = [
            os.path.relpath(path, root) if Path(path).is_relative_to(root) else pattern
            for path, pattern in zip(paths, patterns, strict=True)
        ]


class SchemeFiles(NamedTuple):
    references: dict[str, str]  # the config's `schemes`
    files: dict[str, bytes]  # what they need, by their paths in the new study
    lacking: list[str]  # those whose copies are missing, or not what the study read


def scheme_files(provenance: dict[str, Any], results: Path) -> SchemeFiles:
    found = SchemeFiles(dict(provenance["config"].get("schemes", {})), {}, [])
    for name, scheme in provenance.get("schemes", {}).items():
        if scheme["installed"]:
            continue
        target, _, function = found.references[name].rpartition(":")
        folder, recorded = PurePosixPath(target).parent, recorded_checksums(scheme)
        files = own_files(target.strip(), recorded)
        if not all(is_inside_a_study(folder / file) for file in files):
            above = max(PurePosixPath(file).parts.count("..") for file in files)
            folder = PurePosixPath("schemes", name, *["in"] * above)
            found.references[name] = f"{folder / PurePosixPath(target).name}:{function}"
        for file in files:
            path, copy = posixpath.normpath(folder / file), copy_path(results, name, file)
            if not is_inside_a_study(path) or not _is_in(copy, results):
                raise InputError(
                    f"{results / 'provenance.json'}: {file!r} is no file inside a study. Take the "
                    "original."
                )
            if "sources" in scheme and file.endswith(".py"):  # as releases before 0.6.0 kept it
                found.files[path] = scheme["sources"][file].encode()
                continue
            if copy.is_file():
                found.files[path] = copy.read_bytes()
            if not copy.is_file() or checksums({file: source_text(copy)})[file] != recorded[file]:
                found.lacking.append(path)
    return found


def _is_in(path: Path, folder: Path) -> bool:
    return path.resolve().is_relative_to(folder.resolve())


def config_files(
    provenance: dict[str, Any], results: Path, schemes: dict[str, str]
) -> dict[str, str]:
    """The effective config and its regions, by their paths. It names the cycles and the reference
    that were used, since an archive grows, and a later release may correct a preset."""
    config, files = copy.deepcopy(provenance["config"]), {}
    _gather_products(config, results)
    for name, entry in config["missions"].items():
        used = provenance["missions"][name]
        values = used["reference"]
        read = {k: v for k, v in values.items() if reads(FilterParameters, values["scheme"], k)}
        entry |= {"cycles": used["cycles"], "reference": read | entry.get("reference", {})}
        entry["select"] = select = dict(used.get("select", {}))
        if "type" in select.get("region", {}):
            files[path := f"config/regions/{name}.geojson"] = json.dumps(select["region"])
            select["region"] = path
    config |= {"results_dir": "results", "select": {}, "schemes": schemes}
    note = ""
    if config["scoring"].get("choose_by") in ("variance", "withheld"):
        note = f"# It chose by {config['scoring'].pop('choose_by')}, which only its release can.\n"
    check(StudyConfig, config, str(results / "provenance.json"))
    first = {key: config[key] for key in ("format_version", "data_dir", "missions")}
    files["config/config.yaml"] = (
        "# An earlier study's effective config. Point `data_dir` at your copy of its products.\n"
        + note
        + yaml.safe_dump(first | config, sort_keys=False, allow_unicode=True)
    )
    return files


def requirements_text(provenance: dict[str, Any], results: Path) -> str:
    """ionofilter itself stands in a comment, since no package index holds it."""
    python = provenance["versions"].get("python", "unknown")
    made = f"# The study ran on Python {python}, with ionofilter {recorded_release(provenance)}."
    lines = [" ".join(made.split()), "# Install that from its repository or wheel, with these."]
    if "packages" not in provenance:
        lines.append("# That release recorded only its main packages.")
    for name, version in sorted(recorded_packages(provenance).items()):
        if not re.fullmatch(r"\w[\w.-]*==[\w.+!-]+", pin := f"{name}=={version}"):
            raise InputError(
                f"{results / 'provenance.json'}: {pin!r} is no package and version. Correct it."
            )
        lines.append(pin)
    return "\n".join(lines) + "\n"
