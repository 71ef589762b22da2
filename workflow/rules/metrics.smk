# These rules have a priority, so that no job of a later stage holds up the comparison.


# Products with a known truth, in the real layouts. The output is a list of them, since Snakemake
# would delete a folder with all that the user has put into it.
rule simulate:
    output:
        _iono.in_results("simulated/{mission}/c{cycle}-{key}/products.json"),
    log:
        _iono.log("simulate/{mission}/c{cycle}-{key}"),
    wildcard_constraints:
        **_iono.constraints,
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("simulate"),
    params:
        job=_iono.job("simulate"),
    shell:
        "{params.job} {log:q}"


# One compact file for each cycle, and an account of the products behind it.
rule ingest:
    input:
        _iono.inputs.simulated,
    output:
        records=_iono.of_a_cycle("cycle.nc"),
        account=_iono.of_a_cycle("ingest.json"),
    log:
        _iono.log("ingest/{mission}/c{cycle}-{key}"),
    wildcard_constraints:
        **_iono.constraints,
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("ingest"),
    params:
        job=_iono.job("ingest"),
    shell:
        "{params.job} {log:q}"


# Target: read the products, and stop there.
rule ingested:
    input:
        _iono.inputs.records,
    localrule: True


# A finished correction of the user's, at the study's records.
rule match:
    input:
        _iono.inputs.records,
        _iono.inputs.accounts,
        _iono.inputs.simulated,
        _iono.inputs.made_baseline,
    output:
        _iono.in_results("work/{mission}/match/{baseline}/{key}.npz"),
    log:
        _iono.log("match/{mission}-{baseline}-{key}"),
    wildcard_constraints:
        **_iono.constraints,
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("match"),
    params:
        job=_iono.job("match"),
    shell:
        "{params.job} {log:q}"


# Fill the cache of compiled code while the products are read. A job that needs it sooner waits.
rule compile:
    output:
        _iono.plan.compiled_file,
    log:
        _iono.log("compile"),
    priority: 2
    conda:
        _iono.environment
    resources:
        **_iono.resources("compile"),
    params:
        job=_iono.job("compile"),
    shell:
        "{params.job} {log:q}"


# Filter and score a batch of sets. The index tells later runs which sets are done.
rule sweep:
    input:
        _iono.inputs.records,
        _iono.inputs.of_a_batch,
    output:
        sums=_iono.of_a_cycle("{scoring}/sums/{batch}.npz"),
        held=_iono.of_a_cycle("{scoring}/sums/{batch}.json"),
    log:
        _iono.log("sweep/{mission}/c{cycle}-{key}-{scoring}-{batch}"),
    wildcard_constraints:
        **_iono.constraints,
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("sweep"),
    params:
        job=_iono.job("sweep"),
    shell:
        "{params.job} {log:q}"


# Add up the cycles of some sets, and resample their ground tracks.
rule merge:
    input:
        _iono.inputs.batches_of_a_chunk,
    output:
        _iono.plan.merged_file("{mission}", "{chunk}"),
    log:
        _iono.log("merge/{mission}-{chunk}"),
    wildcard_constraints:
        **_iono.constraints,
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("merge"),
    params:
        job=_iono.job("merge"),
    shell:
        "{params.job} {log:q}"


# After the samples, choose the plain sets that are to be swept and merged too.
rule shortlist:
    input:
        _iono.inputs.merged_samples,
        _iono.inputs.ground_tracks,
        _iono.inputs.records,
    output:
        _iono.plan.shortlist_file("{mission}"),
    log:
        _iono.log("shortlist/{mission}"),
    wildcard_constraints:
        **_iono.constraints,
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("shortlist"),
    params:
        job=_iono.job("shortlist"),
    shell:
        "{params.job} {log:q}"


# The merge of the plain sets. It waits for the other merges, so it must not share their group.
rule merge_plain:
    input:
        _iono.inputs.plain_batches,
        _iono.inputs.ground_tracks,
        _iono.inputs.shortlists,
    output:
        _iono.plan.merged_file("{mission}", "{chunk}"),
    log:
        _iono.log("merge/{mission}-{chunk}"),
    wildcard_constraints:
        **dict(_iono.constraints, chunk=_iono.plan.plain_batch),
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("merge"),
    params:
        job=_iono.job("merge"),
    shell:
        "{params.job} {log:q}"


# Target: the comparison of the sets, the accounts of the inputs, and the provenance.
rule metrics:
    input:
        _iono.inputs.scores,
        _iono.inputs.accounts,
        _iono.inputs.matched,
        _iono.plan.compiled_file,
    output:
        tables=report(_iono.results("metrics"), caption="../report/table.rst", category="Metrics"),
        printed=_iono.printed_file("metrics"),
    log:
        _iono.log("metrics"),
    priority: 1
    localrule: True
    conda:
        _iono.environment
    resources:
        **_iono.resources("metrics"),
    params:
        job=_iono.job("metrics"),
    shell:
        "{params.job} {log:q}"


# Every key changes the provenance, so no table may depend on it. The first job of a run that writes
# tables writes it too, and this rule is for the keys that change none.
rule provenance:
    input:
        _iono.inputs.accounts,
        _iono.results("metrics"),
    output:
        _iono.plan.provenance_file,
    log:
        _iono.log("provenance"),
    localrule: True
    conda:
        _iono.environment
    resources:
        **_iono.resources("provenance"),
    params:
        job=_iono.job("provenance"),
    shell:
        "{params.job} {log:q}"
