# One mission's figures, drawn from the tables and maps.
rule figures:
    input:
        _iono.inputs.made_by("shortlist"),
        _iono.inputs.results_read("figures"),
    output:
        report(
            _iono.outputs("figures"),
            caption="../report/figure.rst",
            category="Figures",
            subcategory="{mission}",
        ),
    log:
        _iono.log("figures"),
    wildcard_constraints:
        **_iono.constraints,
    conda:
        _iono.environment
    resources:
        **_iono.resources("figures"),
    params:
        job=_iono.job("figures"),
    shell:
        "{params.job} {log:q}"


# The report, as one file.
rule page:
    input:
        _iono.inputs.made_by("shortlist"),
        _iono.inputs.results_read("page"),
    output:
        report(_iono.results("page"), caption="../report/page.rst", category="Report"),
    log:
        _iono.log("page"),
    localrule: True
    conda:
        _iono.environment
    resources:
        **_iono.resources("page"),
    params:
        job=_iono.job("page"),
    shell:
        "{params.job} {log:q}"
