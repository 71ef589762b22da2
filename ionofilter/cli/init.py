"""`ionofilter init`: a study folder of the user's own."""

import shlex
from argparse import Namespace
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.support.storage.files import shipped, write_text

_SNAKEFILE = """\
# The study is set in config/config.yaml.
# Run it with `ionofilter run` or `snakemake --cores N`.
import ionofilter


include: ionofilter.snakefile()


rule study:
    default_target: True
    localrule: True
    input:
        rules.all.input,
"""


def _repeated(results: Path) -> tuple[dict[str, str], str]:
    """The files that repeat a study, by name, and what to do with them."""
    from ionofilter.study.results.provenance import read_provenance, recorded_release
    from ionofilter.study.results.repeating import config_files, requirements_text, scheme_files

    provenance = read_provenance(results)
    try:
        code = scheme_files(provenance, results)[1]
        files = code | config_files(provenance, results)
        files["requirements.txt"] = requirements_text(provenance, results)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{results / 'provenance.json'}: damaged. Take the original.") from None
    caution = f"It will run this code, so read it first: {', '.join(code)}.\n" if code else ""
    return files, (
        f"The first ran with ionofilter {recorded_release(provenance)}.\n{caution}"
        "Install that with requirements.txt, check `data_dir` in config/config.yaml, and run:"
    )


def run(arguments: Namespace) -> int:
    folder = arguments.folder
    files = {
        folder / "Snakefile": _SNAKEFILE,
        folder / "config/config.yaml": shipped("config/config.yaml").read_text("utf-8"),
        folder / "workflow/profiles/slurm/config.yaml": shipped(
            "workflow/profiles/slurm/config.yaml"
        ).read_text("utf-8"),
    }
    advice = "Edit its config/config.yaml, or run it as it is:"
    if arguments.results:
        repeated, advice = _repeated(arguments.results)
        files |= {folder / name: text for name, text in repeated.items()}
    for path in files:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path}: it exists, and is left as it is. Choose another folder.")
    for path, text in files.items():
        write_text(path, text)
    print(f"Made a study in {folder}. {advice}")
    print(f"  cd {shlex.quote(str(folder))} && ionofilter run")
    return 0
