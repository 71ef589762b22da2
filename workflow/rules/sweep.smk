# Filter and score a batch of sets. The index tells later runs which sets are done.
rule sweep:
    input:
        cycle_file,
        shortlist_of_a_plain_batch,
    output:
        sums=f"{CYCLE}/{{scoring}}/sums/{{batch}}.npz",
        held=f"{CYCLE}/{{scoring}}/sums/{{batch}}.json",
    log:
        f"{LOGS}/sweep/{{mission}}/c{{cycle}}-{{key}}-{{scoring}}-{{batch}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("sweep"),
    params:
        job=study.job("sweep"),
    shell:
        LAUNCH


# Add up the cycles of some sets, and resample their ground tracks.
rule merge:
    input:
        batch_files,
    output:
        f"{WORK}/{{mission}}/merge/{{chunk}}.npz",
    log:
        f"{LOGS}/merge/{{mission}}-{{chunk}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("merge"),
    params:
        job=study.job("merge"),
    shell:
        LAUNCH


# After the samples, choose the plain sets that are to be swept and merged too.
rule shortlist:
    input:
        merged_samples,
    output:
        plan.shortlist_file("{mission}"),
    log:
        f"{LOGS}/shortlist/{{mission}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("shortlist"),
    params:
        job=study.job("shortlist"),
    shell:
        LAUNCH


# Target: the comparison tables and the recommendations, without the report.
rule tables:
    input:
        merged=[path for name in plan.missions for path in plan.merged_files(name)],
        described=study.each_cycle(plan.describe_file),
        accounts=study.each_cycle(lambda name, cycle: plan.missions[name].ingest_file(cycle)),
    output:
        answer=report(
            [plan.table(name) for name in ANSWER_TABLES],
            caption="../report/table.rst",
            category="Answer",
        ),
        diagnostics=report(
            [plan.table(name) for name in COMPARISON_TABLES if name not in ANSWER_TABLES],
            caption="../report/table.rst",
            category="Diagnostics",
        ),
        recommended=[plan.recommended_file(name) for name in plan.missions],
        same_scheme=[plan.same_scheme_file(name) for name in plan.missions],
        plainest=[plan.plainest_file(name) for name in plan.missions],
        provenance=f"{RESULTS}/provenance.json",
        summary=f"{RESULTS}/summary.txt",
        selection=plan.selection_file,
    log:
        f"{LOGS}/tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **study.resources("tables"),
    params:
        job=study.job("tables"),
    shell:
        LAUNCH


# One set's filtered series.
rule export:
    input:
        cycle_file,
    output:
        f"{RESULTS}/filtered/{{mission}}/{{series}}/c{{cycle}}/.made-{{key}}",
    log:
        f"{LOGS}/export/{{mission}}/c{{cycle}}-{{key}}-{{series}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("export"),
    params:
        job=study.job("export"),
    shell:
        LAUNCH
