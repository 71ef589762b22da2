# Where the tracks cross; no set enters.
rule crossovers:
    input:
        _iono.inputs.records,
        _iono.inputs.earlier_records,
    output:
        _iono.outputs("crossovers"),
    log:
        _iono.log("crossovers"),
    wildcard_constraints:
        **_iono.constraints,
    conda:
        _iono.environment
    resources:
        **_iono.resources("crossovers"),
    params:
        job=_iono.job("crossovers"),
    shell:
        "{params.job} {log:q}"


# The chosen sets at the crossovers and at withheld runs, and what they change by pass and by cell.
rule cross_checks:
    input:
        _iono.inputs.records,
        _iono.inputs.made_by("shortlist", "match", "choose", "crossovers"),
        _iono.inputs.later_crossovers,
    output:
        _iono.outputs("cross_checks"),
    log:
        _iono.log("cross_checks"),
    wildcard_constraints:
        **_iono.constraints,
    conda:
        _iono.environment
    resources:
        **_iono.resources("cross_checks"),
    params:
        job=_iono.job("cross_checks"),
    shell:
        "{params.job} {log:q}"


# Target: all tables and maps, without the figures.
rule details:
    input:
        _iono.inputs.records,
        _iono.inputs.manifests,
        _iono.inputs.ground_tracks,
        _iono.inputs.made_by("shortlist", "choose", "describe", "false_coasts"),
        _iono.inputs.made_by("crossovers", "cross_checks"),
        _iono.inputs.results_read("details"),
    output:
        report(_iono.results("details"), caption="../report/table.rst", category="Diagnostics"),
    log:
        _iono.log("details"),
    conda:
        _iono.environment
    resources:
        **_iono.resources("details"),
    params:
        job=_iono.job("details"),
    shell:
        "{params.job} {log:q}"
