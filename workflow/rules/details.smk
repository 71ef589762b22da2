# What the correction looks like, and the checks of the preset and of the yardstick.
rule describe:
    input:
        cycle_file,
    output:
        f"{CYCLE}/describe/{{version}}.npz",
    log:
        f"{LOGS}/describe/{{mission}}/c{{cycle}}-{{key}}-{{version}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("describe"),
    params:
        job=study.job("describe"),
    shell:
        LAUNCH


# Where the tracks cross; no set enters.
rule crossovers:
    input:
        cycle_and_earlier_files,
    output:
        f"{CYCLE}/crossovers/{{version}}.npz",
    log:
        f"{LOGS}/crossovers/{{mission}}/c{{cycle}}-{{key}}-{{version}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("crossovers"),
    params:
        job=study.job("crossovers"),
    shell:
        LAUNCH


# Crossovers, withheld points and false coasts, for the leading sets and the baselines.
rule judge:
    input:
        records=cycle_file,
        shortlist=lambda wildcards: shortlists(wildcards.mission),
        crossovers=own_and_later_crossovers,
        matched=lambda wildcards: plan.matched_files(wildcards.mission),
        chosen=plan.chosen_file,
    output:
        f"{CYCLE}/judge/{plan.key}.npz",
    log:
        f"{LOGS}/judge/{{mission}}/c{{cycle}}-{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("judge"),
    params:
        job=study.job("judge"),
    shell:
        LAUNCH


# Target: all tables and maps, without the figures.
rule details:
    input:
        described=study.each_cycle(plan.describe_file),
        crossovers=study.each_cycle(plan.crossovers_file),
        cross_checked=study.each_cycle(plan.cross_check_file),
        sums=mapped_batch_files,
        records=cycle_files(*plan.missions),
        shortlists=shortlists(*plan.missions),
        chosen=plan.chosen_file,
        printed=plan.printed_file,
        tables=[plan.table(name) for name in COMPARISON_TABLES],
        provenance=f"{RESULTS}/provenance.json",
    output:
        tables=report(
            [plan.table(name) for name in DETAIL_TABLES],
            caption="../report/table.rst",
            category="Diagnostics",
        ),
        maps=[plan.maps_file(name) for name in plan.missions],
    log:
        f"{LOGS}/details.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("details"),
    params:
        job=study.job("details"),
    shell:
        LAUNCH
