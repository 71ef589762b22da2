"""`ionofilter download`: fetch the products of some cycles, or those that a study lacks."""

import glob
import os
import shutil
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path

from tqdm import tqdm

from ionofilter.download.fetching import fetch
from ionofilter.download.holdings import HOLDINGS, plain_folder, satellite, spans
from ionofilter.download.orders import Order, held_products
from ionofilter.errors import InputError, as_path, suggest
from ionofilter.products.builtin import builtin_missions, builtin_name
from ionofilter.study.config.loading import read_config
from ionofilter.study.config.models import read_cycles
from ionofilter.support.words import counted, size_text

_MOST_LINES = 20
_SLIM_SHARE = 0.3  # a slim file's size as a share of the standard file's, with room to spare


def _numbers(text: str, flag: str) -> set[int]:
    try:
        if numbers := read_cycles(text):
            return set(numbers)
    except ValueError:
        pass
    raise InputError(f"{flag} {text}: write numbers and rising ranges, as in 17-58 or 1,5,20-22.")


def _satellite(given: str) -> str:
    if name := builtin_name(given):
        return satellite(name)
    raise InputError(f"unknown mission '{given}'. {suggest(given, HOLDINGS)}")


def _for_a_study(arguments: Namespace) -> tuple[list[Order], list[str]]:
    """The orders, and what the study lacks that cannot be ordered."""
    if arguments.cycles or arguments.output:
        raise InputError("--config: the config gives the cycles and folders. Drop --cycles and -o.")
    settings = [word for word in arguments.config if "=" in word and not os.path.exists(word)]
    files = [Path(as_path(word, "--config")) for word in arguments.config if word not in settings]
    config, only = read_config(files, settings), arguments.mission and _satellite(arguments.mission)
    orders: dict[tuple[str, str], Order] = {}
    lacking = []
    for key, entry in config.missions.items():
        name = satellite(builtin_name(entry.extends or key) or "")
        if entry.simulate or not name or only not in (None, name):
            continue
        patterns = config.patterns(key)
        folder, held = plain_folder(patterns), held_products(patterns, builtin_missions()[name])
        cycles = set(entry.cycles or held)
        if cycles and folder and (name in HOLDINGS or arguments.archive):
            order = orders.setdefault((name, folder), Order(name, set(), Path(folder), [], False))
            order.cycles |= cycles
            order.patterns = list(dict.fromkeys(order.patterns + patterns))
        elif not cycles:
            lacking.append(f"missions.{key}: it holds no cycle and names none. List its `cycles`")
        elif absent := cycles - held.keys():
            why = "no archive is known for it" if folder else "its `products` name no plain folder"
            lacking.append(f"missions.{key}, cycle {spans(absent)}: {why}")
    return list(orders.values()), lacking


def _orders(arguments: Namespace) -> tuple[list[Order], list[str]]:
    if arguments.config:
        return _for_a_study(arguments)
    if not (arguments.mission and arguments.cycles and arguments.output):
        raise InputError("download: give MISSION, --cycles and -o, or else --config FILE.")
    folder, cycles = arguments.output, _numbers(arguments.cycles, "--cycles")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: it is not a folder. Choose another -o.")
    patterns = [str(folder) if folder.exists() else glob.escape(str(folder))]
    return [Order(_satellite(arguments.mission), cycles, folder, patterns, True)], []


def _announce(order: Order) -> None:
    size = size_text(sum(offer.size for offer, _ in order.wanted))
    print(
        f"{order.mission.label}, from {order.archive.label} to {order.folder}: "
        f"{counted(len(order.wanted), 'file')} to fetch, about {size}; "
        f"{order.counts['held']:,} already there."
    )
    for baseline, cycles in sorted(order.baselines.items(), reverse=True):
        print(f"  Baseline {baseline.upper() or 'unknown'}: cycle {spans(cycles)}")
    if len(order.baselines) > 1:
        print("  Sea level can step by 2 cm between baselines; a study warns of that.")
    if order.counts["damaged"]:
        print(f"  Damaged here, and so fetched again: {counted(order.counts['damaged'], 'file')}")
    for name in sorted(getattr(order.archive, "closed", ())):
        print(f"  Warning: the collection {name} is withdrawn, or closed to your account.")
    sys.stdout.flush()


def _check_space(orders: list[Order], slim: bool) -> None:
    needs: Counter[int] = Counter()
    for order in orders:
        place = next(p for p in order.folder.absolute().joinpath("x").parents if p.exists())
        share = _SLIM_SHARE if slim and not order.name.startswith("sentinel6") else 1
        disk, free = place.stat().st_dev, shutil.disk_usage(place).free
        needs[disk] += int(share * sum(offer.size for offer, _ in order.wanted))
        if needs[disk] > free:
            raise InputError(
                f"{order.folder}: this takes about {size_text(needs[disk])}, and {size_text(free)} "
                f"are free. Make room, or take less with {'' if slim else '--slim or '}--passes."
            )


def run(arguments: Namespace) -> int:
    passes = _numbers(arguments.passes, "--passes") if arguments.passes else None
    orders, lacking = _orders(arguments)
    ready = []
    for order in orders:
        try:
            order.survey(arguments.archive, passes)
        except InputError as error:
            if len(orders) == 1:
                raise
            lacking.append(f"{order.mission.label}: {str(error).rstrip('.')}")
            continue
        _announce(order)
        ready.append(order)
        lacking += order.lacking()
    _check_space(ready, arguments.slim)

    failed: dict[str, list[str]] = {}
    total = 0 if arguments.dry_run else sum(len(order.wanted) for order in ready)
    with tqdm(total=total, unit="file", disable=None if total else True) as bar:
        for order in (order for order in ready if total and order.wanted):
            for offer, why in fetch(order, arguments.slim, arguments.connections):
                if why:
                    failed.setdefault(why, []).append(offer.name)
                bar.update()
    count = sum(map(len, failed.values()))
    if not arguments.dry_run:
        print(f"Fetched {counted(total - count, 'file')}.", flush=True)
    for why, names in failed.items():
        shown = sorted(names)[: max(1, _MOST_LINES // len(failed))]
        lacking += [f"{name}: {why}" for name in shown]
        if len(names) > len(shown):
            lacking.append(f"{len(names) - len(shown):,} more, for that reason")
    if lacking:
        print("Still missing:", *(f"  {line}." for line in lacking), sep="\n", file=sys.stderr)
    if count:
        print(
            f"{counted(count, 'file')} failed. Run this again to fetch only those.", file=sys.stderr
        )
    return 1 if lacking else 0
