# One mission's figures, drawn from the tables and maps.
rule figures:
    input:
        tables=[plan.table(name) for name in COMPARISON_TABLES + DETAIL_TABLES],
        maps=plan.maps_file("{mission}"),
        provenance=f"{RESULTS}/provenance.json",
    output:
        report(
            study.figures("{mission}"),
            caption="../report/figure.rst",
            category="Figures",
            subcategory="{mission}",
        ),
    log:
        f"{LOGS}/figures/{{mission}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("figures"),
    params:
        job=study.job("figures"),
    shell:
        LAUNCH


# The report, as one file.
rule page:
    input:
        figures=[path for name in plan.missions for path in study.figures(name)],
        shortlists=shortlists(*plan.missions),
        tables=[plan.table(name) for name in COMPARISON_TABLES + DETAIL_TABLES],
        provenance=f"{RESULTS}/provenance.json",
    output:
        report(f"{RESULTS}/report.html", caption="../report/page.rst", category="Report"),
    log:
        f"{LOGS}/page.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **study.resources("page"),
    params:
        job=study.job("page"),
    shell:
        LAUNCH
