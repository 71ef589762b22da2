# Fill the cache of compiled code while the products are read. A job that needs it sooner waits.
rule compile:
    output:
        plan.compiled_file,
    log:
        f"{LOGS}/compile.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **study.resources("compile"),
    params:
        job=study.job("compile"),
    shell:
        LAUNCH


# Filter and score a batch of sets. The index tells later runs which sets are done.
rule sweep:
    input:
        cycle_file,
        shortlist_of_a_plain_batch,
        matched_files_of_a_batch,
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
    wildcard_constraints:
        chunk=f"(?!{plan.key})[0-9a-f]+",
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
        merged=merged_samples,
        tracks=lambda wildcards: reference_batch_files(wildcards.mission),
        records=lambda wildcards: cycle_files(wildcards.mission),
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


# The merge of the plain sets. It waits for the other merges, so it must not share their group.
rule merge_plain:
    input:
        sums=lambda wildcards: plan.plain_batch_files(wildcards.mission),
        tracks=lambda wildcards: reference_batch_files(wildcards.mission),
        shortlist=plan.shortlist_file("{mission}"),
    output:
        f"{WORK}/{{mission}}/merge/{{chunk}}.npz",
    log:
        f"{LOGS}/merge/{{mission}}-{{chunk}}.log",
    wildcard_constraints:
        chunk=plan.key,
    conda:
        ENVIRONMENT
    resources:
        **study.resources("merge"),
    params:
        job=study.job("merge"),
    shell:
        LAUNCH


# Find the answer's sets, and the others that go to the cross-checks.
rule choose:
    input:
        merged=merged_files(),
        tracks=reference_batch_files(*plan.missions),
        shortlists=shortlists(*plan.missions),
        compiled=plan.compiled_file,
    output:
        plan.chosen_file,
    log:
        f"{LOGS}/choose.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **study.resources("choose"),
    params:
        job=study.job("choose"),
    shell:
        LAUNCH


# Target: the answer, the comparison tables and the parameter files, without the report.
rule tables:
    input:
        merged=merged_files(),
        tracks=reference_batch_files(*plan.missions),
        shortlists=shortlists(*plan.missions),
        chosen=plan.chosen_file,
        cross_checked=study.each_cycle(plan.cross_check_file),
        described=study.each_cycle(plan.describe_file),
        accounts=ingest_files(*plan.missions),
        matched=[path for name in plan.missions for path in plan.matched_files(name)],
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
        parameters=plan.parameter_files(),
        provenance=f"{RESULTS}/provenance.json",
        summary=f"{RESULTS}/summary.txt",
        printed=plan.printed_file,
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
