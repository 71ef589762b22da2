import shutil
from pathlib import Path

import pytest

from ionofilter import InputError
from ionofilter.support.storage.files import atomic, is_scratch, write_text
from ionofilter.support.storage.written import Written, writing_into

OURS = Path("results/tables/a.csv")


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with writing_into("results"):
        write_text(OURS, "ours")
        yield Written.into("results")


def test_a_file_is_ours_by_its_place_and_its_content(written):
    copy = Path(shutil.copy(OURS, "results/tables/b.csv"))
    shutil.copytree("results", "moved")
    assert OURS in written and copy not in written
    assert Path("moved/tables/a.csv") in Written.into("moved")
    OURS.write_text("mine")
    written.remove([OURS, copy])
    assert OURS.read_text() == "mine" and copy.exists()


@pytest.mark.parametrize("make", [Path.touch, Path.mkdir, lambda path: path.symlink_to("gone")])
def test_nothing_of_the_users_is_written_over(written, make):
    make(path := OURS.with_name("b.csv"))
    before = path.lstat()
    with pytest.raises(InputError, match=r"b\.csv: an output must go here"):
        write_text(path, "ours")
    assert path.lstat() == before and sorted(path.parent.iterdir()) == [OURS, path]


def test_a_file_in_the_place_of_a_folder_is_named(written):
    Path("results/figures").touch()
    with pytest.raises(InputError, match=r"^results/figures: "):
        written.refuse_others([Path("results/figures/a/b.png")])


def test_a_link_to_a_copy_is_the_users(written):
    OURS.symlink_to(OURS.rename("kept.csv").absolute())
    assert OURS not in written


def test_the_old_file_and_the_scratch_file_are_ours_at_every_moment_of_a_write(written):
    with atomic(OURS) as scratch:
        scratch.write_text("new")
        written.claim(OURS, scratch)
        assert OURS in written and scratch in written
        assert list(filter(is_scratch, written.under(written.results))) == [scratch]
    assert OURS in written and written.under(written.results) == [OURS]


def test_a_cache_and_a_file_outside_are_no_results(written):
    with atomic(Path("results/.cache/land"), cached=True) as scratch:
        scratch.touch()
    write_text(Path("log"), "")
    assert written.under(written.results) == [OURS]
    assert [path.name for path in Path("results/.ionofilter").iterdir()] == ["written"]
