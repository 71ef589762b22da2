"""The public surface of the installed ionofilter: `python -m tests.release.surface` prints it."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import ionofilter
from ionofilter.cli.main import main


def _help(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return text.getvalue()


def _python():
    for name in ionofilter.__all__:
        yield name
        if inspect.isfunction(item := getattr(ionofilter, name)):
            for place, p in enumerate(inspect.signature(item).parameters.values()):
                default = "" if p.default is p.empty else f"={p.default!r}"
                yield f"{name}({'*' if p.kind is p.KEYWORD_ONLY else place}: {p.name}{default})"
    defaults = ionofilter.FilterParameters().replace().model_dump()
    yield from (f"FilterParameters.{name}={value!r}" for name, value in defaults.items())
    yield from (f"FilterResult.{f.name}" for f in dataclasses.fields(ionofilter.FilterResult))
    yield from (f"Flag.{flag.name}={flag.value}" for flag in ionofilter.Flag)


def _flags():
    for command in ["", *re.search(r"\{(.*?)\}", _help())[1].split(",")]:
        options = re.findall(r"^  (-.*?)(?:  |$)", _help(*command.split()), re.M)
        yield from (f"{command} {f}".strip() for f in re.findall(r"-[\w-]+", " ".join(options)))


def _config_keys():
    path = Path(ionofilter.snakefile()).with_name("schemas") / "config.schema.json"
    schema = json.loads(path.read_text())
    for name, model in {"top": schema, **schema["$defs"]}.items():
        yield from (f"{name}.{key}" for key in model["properties"])


def _rules():
    with tempfile.TemporaryDirectory() as folder:
        with contextlib.redirect_stdout(io.StringIO()):
            main(["init", folder])
        command = [sys.executable, "-m", "snakemake", "--list-rules"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return re.findall(r"^(\w+)(?: \(.*)?$", done.stdout, re.M)


def assert_kept_or_in_the_changelog(before, after):
    """Each of an earlier release's tables and columns is still written, or is named as gone."""
    changelog = (Path(__file__).parents[2] / "CHANGELOG.md").read_text()
    for name, table in before.items():
        gone = set(table.columns) - set(after[name].columns) if name in after else {f"{name}.csv"}
        assert [word for word in gone if f"`{word}`" not in changelog] == [], name


def surface():
    parts = {"python": _python, "flags": _flags, "config": _config_keys, "rules": _rules}
    return {name: sorted(find()) for name, find in parts.items()}


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
