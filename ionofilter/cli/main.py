"""The command line. Each subcommand's module loads only when it runs."""

import argparse
import atexit
import gc
import io
import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from ionofilter.errors import InputError, cannot_write, refuse_windows
from ionofilter.support.cache import prepare_process
from ionofilter.support.paths import expanded
from ionofilter.version import __version__


def _count(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of at least 1")
    return int(text)


def _path(text: str) -> Path:
    try:
        return Path(expanded(text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _parser() -> argparse.ArgumentParser:
    reading = argparse.ArgumentParser(add_help=False)
    reading.add_argument(
        "--mission",
        help="name the mission instead of detecting it, such as sentinel3a_plrm, "
        "or give a YAML file that describes it",
    )
    filtering = argparse.ArgumentParser(add_help=False, parents=[reading])
    filtering.add_argument(
        "--parameters",
        type=_path,
        action="append",
        default=[],
        metavar="FILE",
        help="YAML parameters laid over the mission's preset, such as a study's recommendation",
    )
    filtering.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change one parameter, such as lanczos_cutoff=100 or LANCZOS_NB_PTS_CUTOFF=100; "
        "may be repeated",
    )
    filtering.add_argument(
        "--scheme",
        action="append",
        default=[],
        metavar="NAME=FILE.py:FUNCTION",
        help="filter with a function of your own, as under `schemes` in a config",
    )
    filtering.add_argument(
        "--allow-missing-editing",
        action="store_true",
        help="go on without the editing tests whose variables a file lacks",
    )
    parser = argparse.ArgumentParser(
        prog="ionofilter", description="Filter the ionospheric correction of altimetry products."
    )
    parser.add_argument("--version", action="version", version=f"ionofilter {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def subcommand(
        name: str, purpose: str, *parents: argparse.ArgumentParser
    ) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, parents=parents)

    files = "products (NetCDF, compressed or in a zip or tar), or folders or globs of them"
    apply = subcommand("apply", "filter products, and write a NetCDF file for each", filtering)
    apply.add_argument("files", nargs="+", metavar="FILES", help=files)
    apply.add_argument(
        "-o", "--output", type=_path, required=True, metavar="DIR", help="the folder to write to"
    )
    apply.add_argument(
        "--copy", action="store_true", help="write a copy of each product with the result added"
    )
    apply.add_argument(
        "--replace",
        action="store_true",
        help="with --copy, put the result into the filtered correction and all that holds it",
    )
    apply.add_argument(
        "--fill",
        choices=["gim"],
        type=str.lower,
        help="take GIM's correction, flagged, where the filter gives no value",
    )
    apply.add_argument(
        "-j", "--jobs", type=_count, metavar="N", help="processes (default: one for each core)"
    )

    inspect = subcommand("inspect", "say what files are, what can be used, and why not", reading)
    inspect.add_argument("files", nargs="+", metavar="FILES", help=files)

    plot = subcommand(
        "plot",
        "draw a pass through the filter's steps, or a parameter file's set beside the preset",
        filtering,
    )
    plot.add_argument("file", metavar="FILE", help="a product")
    plot.add_argument(
        "-o",
        "--output",
        type=_path,
        metavar="IMAGE",
        help="a .png, .pdf or .svg (default: the product's name, here)",
    )

    init = subcommand("init", "make a folder in which `ionofilter run` runs a study")
    init.add_argument("folder", type=_path, metavar="DIR")
    init.add_argument(
        "--from",
        dest="results",
        type=_path,
        metavar="RESULTS",
        help="repeat the study that wrote this folder: take its config and its packages' versions",
    )

    diff = subcommand("diff", "say what differs between the results of two studies")
    diff.add_argument("first", type=_path, metavar="RESULTS_A")
    diff.add_argument("second", type=_path, metavar="RESULTS_B")

    run = subcommand("run", "run this folder's study, with a progress bar")
    run.add_argument(
        "flags",
        nargs="*",
        metavar="FLAGS",
        help="Snakemake's flags and targets, such as --cores 8, --configfile FILE or --dry-run",
    )

    download = subcommand("download", "fetch products from the agencies' archives")
    download.add_argument("mission", nargs="?", metavar="MISSION", help="such as jason3")
    download.add_argument("--cycles", help="such as 17-58")
    download.add_argument("-o", "--output", type=_path, metavar="DIR", help="the folder to fill")
    download.add_argument(
        "--config",
        "--configfile",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="fetch what this study lacks; KEY=VALUE after the file changes a key",
    )
    download.add_argument("--passes", help="only these of each cycle, such as 1-40")
    download.add_argument("--slim", action="store_true", help="keep only the 1-Hz variables")
    download.add_argument("--archive", metavar="URL", help="another server with NCEI's layout")
    download.add_argument(
        "-j", "--connections", type=_count, default=4, metavar="N", help="at a time (default: 4)"
    )
    download.add_argument(
        "-n", "--dry-run", action="store_true", help="give the count and size, and stop"
    )

    clean = subcommand("clean", "free the work files that the study's config no longer needs")
    clean.add_argument(
        "--configfile",
        type=_path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="as given to the run (default: config/config.yaml)",
    )
    clean.add_argument(
        "--config",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="as given to the run",
    )
    answer = clean.add_mutually_exclusive_group()
    answer.add_argument("-y", "--yes", action="store_true", help="remove them without asking")
    answer.add_argument("-n", "--dry-run", action="store_true", help="only list them")
    return parser


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else list(argv)
    if words[:1] == ["run"] and not {"-h", "--help"} & set(words):
        arguments = argparse.Namespace(command="run", flags=words[1:])
    else:
        arguments = _parser().parse_args(words)
    prepare_process()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name need not be UTF-8
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments.command in ("run", "download"):
            refuse_windows(f"`ionofilter {arguments.command}`")
        return int(import_module(f"ionofilter.cli.{arguments.command}").run(arguments))
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except BrokenPipeError:  # as in `ionofilter inspect … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"Error: {cannot_write(error)}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def command() -> NoReturn:
    """Run `main` and exit at once, with little garbage collection and no interpreter teardown.
    Those two would take a third of the time needed to filter one pass."""
    gc.set_threshold(500_000)
    status = main()
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    os._exit(status)
