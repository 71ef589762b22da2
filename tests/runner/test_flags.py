import pytest
from snakemake.cli import parse_args

from ionofilter import InputError
from ionofilter.runner.flags import read_flags


def as_snakemake_reads(text):
    return parse_args(read_flags(text.split()).words())[1]


def test_lists_add_up_however_a_flag_is_spelt():
    read = as_snakemake_reads(
        "tables -nC a=1 --config b=2 c=3 --configfile x --configfiles=y -R sweep --forcer merge -c4"
    )
    assert (read.config, list(map(str, read.configfile))) == (["a=1", "b=2", "c=3"], ["x", "y"])
    assert set(read.forcerun) == {"sweep", "merge"}
    assert (list(read.targets), read.cores, read.dryrun) == (["tables"], 4, True)


@pytest.mark.parametrize(
    "text", ["", "-n -- tables details", "--cores 3 -k -d there --quiet", "--report", "-j 2 -F"]
)
def test_other_flags_mean_what_they_mean_to_snakemake(text):
    ours, theirs = vars(as_snakemake_reads(text)), vars(parse_args(text.split())[1])
    assert {
        key: str(value) for key, value in ours.items() if "at 0x" not in str(value)
    }.items() <= {key: str(value) for key, value in theirs.items()}.items()


@pytest.mark.parametrize(
    ("text", "message"), [("--no-such", "is no flag"), ("--cores", "expected one")]
)
def test_a_bad_flag_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_flags([text])
