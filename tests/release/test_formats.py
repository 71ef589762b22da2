"""Files stored in format 1 keep opening. They come from a simulated study, cut to two rows a table.

Never rewrite them: add a folder beside `format1` for a later format.
"""

import csv
import shutil
from pathlib import Path

import pytest

import ionofilter
from ionofilter.study.config.loading import load_config
from ionofilter.support.yaml_text import read_yaml
from tests.release.surface import assert_kept_or_in_the_changelog

STORED = Path(__file__).with_name("format1")


def test_stored_results_open_whole_and_their_columns_are_still_written(small_study):
    stored, today = (
        ionofilter.load_results(folder / "results") for folder in (STORED, small_study)
    )
    assert len(stored) == 24
    for name, table in stored.items():
        with open(STORED / f"results/tables/{name}.csv", newline="") as file:
            header, *rows = csv.reader(file)
        assert (list(table.columns), len(table)) == (header, len(rows))
    assert_kept_or_in_the_changelog(stored, today)


def test_a_stored_config_and_recommendation_open():
    assert load_config(read_yaml(STORED / "config.yaml")).missions["jason3"].cycles == [20, 21]
    stored = read_yaml(STORED / "recommended.yaml")["missions"]["jason3"]["reference"]
    assert (
        stored.items()
        <= ionofilter.load_parameters(STORED / "recommended.yaml").model_dump().items()
    )


def test_a_later_format_is_refused(tmp_path):
    shutil.copytree(STORED / "results", tmp_path, dirs_exist_ok=True)
    (tmp_path / "provenance.json").write_text('{"format_version": 2}')
    (tmp_path / "p.yaml").write_text("format_version: 2\nscheme: adaptive")
    with pytest.raises(ionofilter.InputError, match="Upgrade ionofilter"):
        ionofilter.load_results(tmp_path)
    with pytest.raises(ionofilter.InputError, match="Upgrade ionofilter"):
        ionofilter.load_parameters(tmp_path / "p.yaml")
