# One set's filtered series over a cycle. The output is a list of them.
rule export:
    input:
        _iono.inputs.records,
    output:
        _iono.outputs("export"),
    log:
        _iono.log("export"),
    wildcard_constraints:
        **_iono.constraints,
    conda:
        _iono.environment
    resources:
        **_iono.resources("export"),
    params:
        job=_iono.job("export"),
    shell:
        "{params.job} {log:q}"


# These two let a user ask for a cycle's series by their folder, or for one pass's by its file. They
# run nothing, so Snakemake does not delete their outputs beforehand.
rule cycle_series:
    input:
        _iono.inputs.series_list,
    output:
        directory(_iono.series_folder),
    wildcard_constraints:
        **_iono.series_constraints,
    localrule: True
    params:
        job=_iono.job("export"),


rule pass_series:
    input:
        _iono.inputs.series_list,
    output:
        _iono.series_file,
    wildcard_constraints:
        **_iono.series_constraints,
    localrule: True
    params:
        job=_iono.job("export"),
