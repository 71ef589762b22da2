# Find the answer's sets, and the others that go to the cross-checks.
rule choose:
    input:
        _iono.inputs.scores,
    output:
        _iono.outputs("choose"),
    log:
        _iono.log("choose"),
    localrule: True
    conda:
        _iono.environment
    resources:
        **_iono.resources("choose"),
    params:
        job=_iono.job("choose"),
    shell:
        "{params.job} {log:q}"


# What the correction looks like, and the checks of the preset and of the yardstick.
rule describe:
    input:
        _iono.inputs.records,
    output:
        _iono.outputs("describe"),
    log:
        _iono.log("describe"),
    wildcard_constraints:
        **_iono.constraints,
    conda:
        _iono.environment
    resources:
        **_iono.resources("describe"),
    params:
        job=_iono.job("describe"),
    shell:
        "{params.job} {log:q}"


# The chosen sets at false coasts.
rule false_coasts:
    input:
        _iono.inputs.records,
        _iono.inputs.made_by("shortlist", "match", "choose"),
    output:
        _iono.outputs("false_coasts"),
    log:
        _iono.log("false_coasts"),
    wildcard_constraints:
        **_iono.constraints,
    conda:
        _iono.environment
    resources:
        **_iono.resources("false_coasts"),
    params:
        job=_iono.job("false_coasts"),
    shell:
        "{params.job} {log:q}"


# Target: the answer, the tables behind it and the parameter files.
rule tables:
    input:
        _iono.inputs.scores,
        _iono.inputs.manifests,
        _iono.inputs.made_by("match", "choose", "describe", "false_coasts"),
        _iono.results("metrics"),
    output:
        results=report(_iono.results("tables"), caption="../report/table.rst", category="Answer"),
        printed=_iono.printed_file("tables"),
    log:
        _iono.log("tables"),
    localrule: True
    conda:
        _iono.environment
    resources:
        **_iono.resources("tables"),
    params:
        job=_iono.job("tables"),
    shell:
        "{params.job} {log:q}"
