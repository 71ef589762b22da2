# Where the tracks cross; no set enters.
rule crossovers:
    input:
        _iono.inputs.own_and_earlier_records,
    output:
        _iono.of_a_cycle("crossovers/{version}.npz"),
    log:
        _iono.log("crossovers/{mission}/c{cycle}-{key}-{version}"),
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
        _iono.inputs.shortlists,
        _iono.inputs.matched,
        _iono.inputs.own_and_later_crossovers,
        _iono.plan.chosen_file,
    output:
        _iono.of_a_cycle("cross_checks/{version}.npz"),
    log:
        _iono.log("cross_checks/{mission}/c{cycle}-{key}-{version}"),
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
        _iono.inputs.shortlists,
        _iono.inputs.accounts,
        _iono.inputs.mapped_batches,
        _iono.plan.chosen_file,
        _iono.inputs.each_cycle(_iono.plan.describe_file),
        _iono.inputs.each_cycle(_iono.plan.false_coasts_file),
        _iono.inputs.each_cycle(_iono.plan.crossovers_file),
        _iono.inputs.each_cycle(_iono.plan.cross_checks_file),
        _iono.results("metrics", "tables"),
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
