# Products with a known truth, in the real layouts. The output is a list of them, since Snakemake
# would delete a folder with all that the user has put into it.
rule simulate:
    output:
        f"{RESULTS}/simulated/{{mission}}/c{{cycle}}-{{key}}/products.json",
    log:
        f"{LOGS}/simulate/{{mission}}/c{{cycle}}-{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("simulate"),
    params:
        job=study.job("simulate"),
    shell:
        LAUNCH


# One compact file for each cycle, and an account of the products behind it.
rule ingest:
    input:
        simulated_products,
    output:
        records=f"{CYCLE}/cycle.nc",
        account=f"{CYCLE}/ingest.json",
    log:
        f"{LOGS}/ingest/{{mission}}/c{{cycle}}-{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("ingest"),
    params:
        job=study.job("ingest"),
    shell:
        LAUNCH


# A finished correction of the user's, at the study's records. Its files are in its id.
rule match:
    input:
        records=lambda wildcards: cycle_files(wildcards.mission),
        accounts=lambda wildcards: ingest_files(wildcards.mission),
        products=all_simulated_products,
    output:
        f"{WORK}/{{mission}}/match/{{baseline}}/{{key}}.npz",
    log:
        f"{LOGS}/match/{{mission}}-{{baseline}}-{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **study.resources("match"),
    params:
        job=study.job("match"),
    shell:
        LAUNCH


# Target: read the products, and stop there.
rule ingested:
    input:
        cycle_files(*plan.missions),
    localrule: True
