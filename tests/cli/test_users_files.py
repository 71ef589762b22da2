"""No run costs the user a file, whatever its name."""

import os
import random
import re
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from ionofilter import InputError
from ionofilter.runner.job import run_rule
from ionofilter.study.plan.plan import Plan
from ionofilter.study.report import page
from tests.helpers import BIN, ROOT, made_cases, one, run

RUN = [BIN / "ionofilter", "run", "--cores", "2"]
PRIVATE = ("work", "logs", "simulated", ".ionofilter")


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return made_cases("make_study_cases.py", tmp_path_factory.mktemp("cases"))


def state(paths):
    """It also tells a file that was moved aside and put back."""
    return {p: (p.stat().st_ino, p.stat().st_ctime_ns, p.is_dir() or p.read_bytes()) for p in paths}


def files(folder):
    return [p for p in sorted(folder.rglob("*")) if p.is_file() and ".snakemake" not in p.parts]


def put(path, content=b"mine\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def refused(folder, *words, command=RUN):
    """The error of a run, which must have touched nothing."""
    before = state(files(folder))
    said = run([*command, *words], cwd=folder, succeeds=False)
    assert state(files(folder)) == before
    return said[said.index("Error: ") :]


def test_a_folder_in_use(cases):
    folder, here = cases / "folder_in_use", ("--config", "results_dir=.", "--")
    said = refused(folder, *here, "tables")
    assert said.startswith("Error: summary.txt: ") and "Move it" in said and "report" not in said
    (folder / "summary.txt").rename(folder / "my summary.txt")
    mine = state(files(folder))
    run([*RUN, *here, "tables"], cwd=folder)
    assert (folder / "tables/answer.csv").exists()
    assert re.search("report.html: .* tables/spectra.csv", refused(folder, *here))
    assert state(mine) == mine


def test_notes_among_series(cases):
    folder = cases / "notes_among_series"
    run([*RUN, "--until", "export"], cwd=folder)
    series = folder / "results/filtered/sentinel6a/reference/c114"
    first = min(series.glob("*.nc"))
    no_pass_of_ours = shutil.copy(first, series / first.name.replace("p100", "p200"))
    mine = [put(series / "notes.txt"), put(series / "kept/a.txt"), series / "kept", no_pass_of_ours]
    (series / "kept").chmod(0o555)
    mine, before = state(mine), state([first])
    os.utime(min(folder.glob("data/*")))
    run([*RUN, "--until", "export"], cwd=folder)
    assert state(mine) == mine and state([first]) != before

    first.write_bytes(first.read_bytes() + b"changed")
    assert first.name in refused(folder, "--forcerun", "export", "--until", "export")


@pytest.mark.slow
def test_a_copy_among_simulated_products(cases):
    folder = cases / "copy_among_simulated"
    run([*RUN, "ingested"], cwd=folder)
    made = one(folder, "results/simulated/jason3/*")
    copy = shutil.copytree(made, made.with_name("c020-keep"))
    mine = state([*files(copy), put(made / "no product.nc")])
    run([*RUN, "--forceall", "ingested"], cwd=folder)
    run([*RUN, "ingested", "--config", "simulation.seed=2"], cwd=folder)
    assert "Nothing to be done" in run([*RUN, "ingested"], cwd=folder)
    run([BIN / "ionofilter", "clean", "--yes", "--config", "simulation.seed=2"], cwd=folder)
    assert state(mine) == mine and files(made) == [made / "no product.nc"]
    put_back = Path(shutil.copy(min(copy.glob("*.nc")), made))
    assert put_back.name in refused(folder, "ingested")


def test_results_that_were_copied_without_their_checksums_are_left_as_they_are(copied_study):
    shutil.rmtree(copied_study / "results/.ionofilter")  # as `cp -r results/*` leaves them
    with (copied_study / "results/summary.txt").open("a") as file:
        file.write("my remark")
    said = refused(copied_study, "--configfile", "study.yaml")
    assert said.startswith("Error: results: these results have no `.ionofilter/`")
    assert "another `results_dir`" in said and len(said.splitlines()) == 1


def in_a_spreadsheet(text):
    return text.replace(b",", b";").replace(b".", b",")


@pytest.mark.parametrize(
    ("pattern", "change", "words"),
    [
        ("tables/answer.csv", lambda text: text.replace(b"7", b"9"), []),
        ("tables/comparison.csv", in_a_spreadsheet, []),
        ("figures/jason3/coast.png", lambda image: image + b".", ["--dry-run"]),
        ("work/_selection/*", lambda text: text + b" ", []),
        ("simulated/jason3/c020*/*P020_001_*", lambda content: content + b".", ["-R", "ingest"]),
    ],
)
def test_no_job_reads_a_file_that_was_changed(copied_study, pattern, change, words):
    path = one(copied_study / "results", pattern)
    path.write_bytes(change(path.read_bytes()))
    said = refused(copied_study, "--configfile", "study.yaml", *words)
    assert said.startswith(f"Error: {path.relative_to(copied_study)}: a job must read this file")
    assert "Move it elsewhere" in said and len(said.splitlines()) == 1


def test_a_remark_in_a_result_that_no_job_reads_stops_nothing(copied_study):
    for name in ("summary.txt", "recommended/jason3.yaml"):
        put(path := copied_study / "results" / name, path.read_bytes() + b"# mine")
    assert "Nothing to be done" in run([*RUN, "--configfile", "study.yaml"], cwd=copied_study)


def test_a_table_that_changes_under_a_job_leaves_no_report(copied_study, monkeypatch):
    monkeypatch.chdir(copied_study)
    plan, write = Plan.load(str(one(Path(), "results/work/plans/*"))), page.run
    table = Path("results/tables/answer.csv")
    edited = table.read_bytes().replace(b"7", b"9")
    monkeypatch.setattr(page, "run", lambda plan: put(table, edited) and write(plan))
    with pytest.raises(InputError, match="answer.csv: a job must read this file"):
        run_rule(plan, "page")
    assert not Path("results/report.html").exists() and table.read_bytes() == edited


def test_a_config_among_the_results(copied_study):
    best = "results/recommended/best/jason3.yaml"
    (copied_study / "link.yaml").symlink_to(best)
    for name in (best, "link.yaml"):
        said = refused(copied_study, "--configfile", "study.yaml", name)
        assert said.startswith(f"Error: {best}: the run reads this file")
    assert "a copy of it as a further `--configfile`" in (copied_study / best).read_text()
    elsewhere = "--config", "results_dir=second"
    run([*RUN, "-n", "--configfile", "study.yaml", best, *elsewhere], cwd=copied_study)


def test_a_baseline_among_the_results(tmp_path):
    folder = made_cases("make_own_cases.py", tmp_path) / "baseline_in_results"
    run([*RUN, "--configfile", "first.yaml", "--until", "export"], cwd=folder)
    exported_again = "--config", "sets.v1.lanczos_cutoff=90", "write_filtered=[v1]", "--until"
    for words in ((), (*exported_again, "export")):
        said = refused(folder, "--configfile", "study.yaml", *words)
        assert re.match(r"Error: results/filtered/sentinel6a/v1/\S+: the run reads this", said)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("summary.txt", ["--forceall", "--no-hooks"]),
        ("figures/jason3/coast.png", ["--delete-all-output"]),
        ("logs/page.log", ["--dry-run", "--forcerun", "page"]),
    ],
)
def test_snakemake_itself_clears_no_output_that_the_user_changed(copied_study, name, words):
    with (copied_study / "results" / name).open("ab") as file:
        file.write(b"my remark")
    plain = [BIN / "snakemake", "-s", ROOT / "Snakefile", "-c1", "--configfile", "study.yaml"]
    assert refused(copied_study, *words, command=plain).startswith(f"Error: results/{name}: ")


SAVE = "for name in report.html logs/page.log; do echo mine > results/$name; done;"
NOTE = "rule note:\n    output: touch('note')\n    priority: 9\n"
MOMENTS = {
    "before its job": f"{NOTE}    shell: {SAVE!r}",
    "once Snakemake has started its job": f"{NOTE}shell.prefix({SAVE!r})",
}


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_file_that_is_saved_while_the_study_runs_stays(copied_study, moment):
    study = "import ionofilter\ninclude: ionofilter.snakefile()"
    (copied_study / "Snakefile").write_text(f"{study}\n{MOMENTS[moment]}\n")
    (copied_study / "results/report.html").unlink()
    words = "--cores=1", "--configfile", "study.yaml", "--", "note", "page"
    said = run([BIN / "ionofilter", "run", *words], cwd=copied_study, succeeds=False)
    assert "Error: results/report.html: an output must go here" in said and "memory" not in said
    for name in ("report.html", "logs/page.log"):
        assert (copied_study / "results" / name).read_text() == "mine\n"


def test_a_disk_too_full_for_the_log_is_not_blamed_on_memory(copied_study):
    """A limit of no bytes on a job's files stands in for the disk."""
    limit = "unset IONOFILTER_FORK_SERVER; ulimit -f 0;"
    study = "import ionofilter\ninclude: ionofilter.snakefile()"
    (copied_study / "Snakefile").write_text(f"{study}\nshell.prefix({limit!r})\n")
    words = "--configfile", "study.yaml", "--forcerun", "page"
    said = run([*RUN, *words], cwd=copied_study, succeeds=False, env=os.environ)
    assert "Check the free space" in said and "memory" not in said


def test_a_log_is_no_obstacle_when_its_note_is_another_runs(copied_study):
    """As after `git restore`, where logs are ignored."""
    put(copied_study / "results/.ionofilter/written/logs/page.log.sha256", b"0" * 64)
    put(copied_study / "results/logs/figures/jason3.log", b"")
    said = run([*RUN, "-n", "--configfile", "study.yaml", "-R", "figures"], cwd=copied_study)
    assert re.search(r"^page +1", said, re.M)


def test_a_module_that_follows_a_checkpoint_is_refused_too(tmp_path):
    (tmp_path / "Snakefile").write_text(
        "import ionofilter\nmodule iono:\n    snakefile: ionofilter.snakefile()\n"
        "    config: {'missions': {'jason3': {'simulate': True, 'cycles': 1}}}\n"
        "use rule * from iono as iono_*\n"
        "checkpoint first:\n    output: touch('first')\n"
        "rule last:\n    input: lambda _: checkpoints.first.get() and 'results/summary.txt'\n"
        "       , lambda _: checkpoints.first.get() and rules.iono_tables.output.printed\n"
    )
    mine = state([put(tmp_path / "results/summary.txt")])
    said = run([BIN / "snakemake", "-c1", "last"], cwd=tmp_path, succeeds=False)
    assert "Error: results/summary.txt: " in said and (tmp_path / "first").exists()
    assert state(files(tmp_path / "results")) == mine


def random_config(rng):
    entry = {"extends": "jason3", "simulate": True, "cycles": rng.choice([20, 21])}
    return {
        "missions": {
            rng.choice("ab"): entry | {"reference": {"outlier_sigma": rng.choice([3, 4])}}
        },
        "simulation": {"passes_per_cycle": rng.choice([1, 2])},
        "sets": {"wide": {"lanczos_cutoff": rng.choice([100, 150])}},
        "write_filtered": rng.sample(["reference", "wide"], rng.choice([1, 2])),
        "figure_formats": rng.choice([[], [], ["svg"]]),
        "select": rng.choice([{}, {"region": {"south": 0}}]),
    }


def scatter(results, rng):
    """Copies of the study's own files, and notes, under names that a study could have given."""
    swaps = {
        r"[0-9a-f]{12}": lambda _: f"{rng.getrandbits(48):012x}",
        r"\b[ab](?![a-z0-9])": lambda _: rng.choice("abc"),
        r"(?<=[/_])c02\d": lambda _: rng.choice(["c020", "c021", "c020-keep"]),
        r"_p\d+_|\.png$": lambda found: ".svg" if "." in found[0] else "_p999_",
        r"[^/]+$": lambda _: rng.choice([f".{rng.getrandbits(48):012x}.part", "notes.json"]),
    }
    for path in files(results):
        name = str(path.relative_to(results))
        for pattern, swap in swaps.items():
            new = results / re.sub(pattern, swap, name)
            if ".ionofilter" not in name and rng.random() < 0.25 and not new.exists():
                yield put(new, rng.choice([path.read_bytes(), b"7\n"]))


def run_past_refusals(folder, mine, *words):
    """Do as each error says, until the study runs."""
    while (done := subprocess.run([*RUN, "-n"], cwd=folder, capture_output=True)).returncode:
        named = re.findall(r"results/\S*\w", done.stderr.decode().partition("Error: ")[2])
        assert named and state(mine) == mine, done.stderr
        for path in (folder / name for name in named):
            del mine[path]
            path.unlink()
    if words:
        run([*RUN, *words], cwd=folder)


def configure(folder, config):
    put(folder / "config/config.yaml", yaml.safe_dump(config).encode())


def shown(folder, but=()):
    paths = (path.relative_to(folder) for path in files(folder / "results") if path not in but)
    return {p: (folder / p).read_bytes() for p in paths if p.parts[1] not in PRIVATE}


def edit(folder, paths, rng):
    """Change the first digits in some results."""
    for path in rng.sample(sorted(paths), 8):
        yield put(folder / path, re.sub(rb"\d", b"7", (folder / path).read_bytes(), count=9) + b" ")


def started(folder):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([*RUN, "--keep-going"], cwd=folder, start_new_session=True, **quiet)


def save_during_a_run(folder, paths, rng):
    """Notes at the paths of results: one whenever a job ends, so once the run is past its check."""
    saved, paths = [], rng.sample(sorted(paths), 6)

    def logs():
        return {(path, path.lstat().st_ino) for path in folder.glob("results/logs/*.log")}

    seen = logs()
    with started(folder) as process:
        while process.poll() is None and paths:
            with suppress(FileNotFoundError):
                if (now := logs()) - seen:
                    saved, seen = [*saved, put(folder / paths.pop())], now
            time.sleep(0.01)
    assert saved and all(path.read_bytes() == b"mine\n" for path in saved)
    return saved


def kill_a_run(folder, seconds):
    with started(folder) as process:
        time.sleep(seconds)
        os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("seed", "changes", "kills"),
    [
        pytest.param(1, 1, 0, marks=pytest.mark.long),
        *(pytest.param(seed, 3, 2, marks=pytest.mark.slow) for seed in (2, 3)),
    ],
)
def test_after_any_change_of_config_the_users_files_stay_and_ours_are_a_fresh_runs(
    tmp_path, seed, changes, kills
):
    rng, used, mine = random.Random(seed), tmp_path / "used", {}
    configs = [random_config(rng)]
    configure(used, configs[0])
    began = time.monotonic()
    run(RUN, cwd=used)
    length, fresh = time.monotonic() - began, {0: shown(used)}
    for _ in range(changes):
        edited = list(edit(used, shown(used, but=mine), rng))
        mine |= state([*edited, *scatter(used / "results", rng)])
        configs.append(random_config(rng))
        for _ in range(kills):
            configure(used, rng.choice(configs))
            run_past_refusals(used, mine)
            kill_a_run(used, rng.uniform(0.15, 0.8) * length)
            assert state(mine) == mine
        k = rng.randrange(len(configs)) if kills else -1
        if k not in fresh:
            configure(other := Path(tmp_path, str(k)), configs[k])
            run(RUN, cwd=other)
            fresh[k] = shown(other)
        configure(used, configs[k])
        (used / "results/tables/metrics.csv").unlink(missing_ok=True)  # so that jobs run
        mine.pop(used / "results/tables/metrics.csv", None)
        run_past_refusals(used, mine)
        mine |= state(save_during_a_run(used, fresh[k], rng))
        run_past_refusals(used, mine, "all")
        run([BIN / "ionofilter", "clean", "--yes"], cwd=used)
        assert len(mine) > 20 and state(mine) == mine
        assert shown(used, but=mine) == {p: fresh[k][p] for p in fresh[k] if used / p not in mine}
