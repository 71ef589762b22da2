"""`ionofilter init`: a study folder of the user's own."""

import shlex
from argparse import Namespace
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.support.storage.files import shipped, write_bytes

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


def _repeated(results: Path) -> tuple[dict[str, bytes], dict[str, str], str]:
    """The files of a study's functions, the texts that repeat it, and what to do with them."""
    from ionofilter.study.results.provenance import read_provenance, recorded_release
    from ionofilter.study.results.repeating import config_files, requirements_text, scheme_files

    provenance = read_provenance(results)
    try:
        schemes, code, lacking = scheme_files(provenance, results)
        texts = config_files(provenance, results, schemes)
        texts["requirements.txt"] = requirements_text(provenance, results)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{results / 'provenance.json'}: damaged. Take the original.") from None
    lines = [f"The first ran with ionofilter {recorded_release(provenance)}."]
    if code:
        lines.append(f"It will run or read these files, so read them first: {', '.join(code)}.")
    if lacking:
        lines.append(
            f"Ask its author for these files, which {results / 'sources'} lacks or holds changed: "
            f"{', '.join(lacking)}."
        )
    lines.append(
        "Install that with requirements.txt, check `data_dir` in config/config.yaml, and run:"
    )
    return code, texts, "\n".join(lines)


def run(arguments: Namespace) -> int:
    folder, code, texts = arguments.folder, dict[str, bytes](), {"Snakefile": _SNAKEFILE}
    for name in ("config/config.yaml", "workflow/profiles/slurm/config.yaml"):
        texts[name] = shipped(name).read_text("utf-8")
    profile = "profiles/default/config.yaml"
    texts[profile] = shipped(f"workflow/{profile}").read_text("utf-8")
    advice = "Edit its config/config.yaml, or run it as it is:"
    if arguments.results:
        code, repeating, advice = _repeated(arguments.results)
        texts |= repeating
    files = code | {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    for path in (folder / name for name in files):
        if path.exists() or path.is_symlink():
            raise InputError(f"{path}: it exists, and is left as it is. Choose another folder.")
    for name, content in files.items():
        write_bytes(folder / name, content)
    print(f"Made a study in {folder}. {advice}")
    print(f"  cd {shlex.quote(str(folder))} && ionofilter run")
    return 0
