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
from typing import Any

import yaml

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, reads
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.results.provenance import recorded_packages, recorded_release
from ionofilter.support.paths import expanded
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


def scheme_files(
    provenance: dict[str, Any], results: Path
) -> tuple[dict[str, str], dict[str, str]]:
    """The config's `schemes`, and the files that they need, by their paths in the new study."""
    references, files = dict(provenance["config"].get("schemes", {})), dict[str, str]()
    for name, scheme in provenance.get("schemes", {}).items():
        if scheme["installed"]:
            continue
        target, _, function = references[name].rpartition(":")
        folder, sources = PurePosixPath(target).parent, scheme["sources"]
        if not target.strip().endswith(".py"):  # a module, which finds its libraries by itself
            sources = {file: text for file, text in sources.items() if not file.startswith("../")}
        elif not all(_is_inside(_plain(folder / file)) for file in sources):
            above = max(PurePosixPath(file).parts.count("..") for file in sources)
            folder = PurePosixPath("schemes", name, *["in"] * above)
            references[name] = f"{folder / PurePosixPath(target).name}:{function}"
        for file, text in sources.items():
            if not _is_inside(path := _plain(folder / file)):
                raise InputError(
                    f"{results / 'provenance.json'}: {file!r} is no file inside a study. Take the "
                    "original."
                )
            if path.suffix == ".py":  # of a compiled extension there is only a checksum
                files[str(path)] = text
    return references, files


def _plain(path: PurePosixPath) -> PurePosixPath:
    return PurePosixPath(posixpath.normpath(path))


def _is_inside(path: PurePosixPath) -> bool:
    return not (path.is_absolute() or ".." in path.parts or re.search("^~|[$]", str(path)))


def config_files(provenance: dict[str, Any], results: Path) -> dict[str, str]:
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
    config |= {"results_dir": "results", "select": {}}
    config["schemes"] = scheme_files(provenance, results)[0]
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
