# These rules have a priority, so that no job of a later stage holds up the comparison.


# Products with a known truth, in the real layouts. The output is a list of them, since Snakemake
# would delete a folder with all that the user has put into it.
rule simulate:
    output:
        _iono.outputs("simulate"),
    log:
        _iono.log("simulate"),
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


# One compact file for each cycle, and a manifest of the products behind it. Real products are not
# inputs: their names, sizes and times are in the wildcard `key`.
rule ingest:
    input:
        _iono.inputs.made_by("simulate"),
    output:
        _iono.outputs("ingest"),
    log:
        _iono.log("ingest"),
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
        _iono.inputs.manifests,
        _iono.inputs.made_by("simulate"),
        _iono.inputs.made_baseline,
    output:
        _iono.outputs("match"),
    log:
        _iono.log("match"),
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
        _iono.outputs("compile"),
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
        _iono.outputs("sweep"),
    log:
        _iono.log("sweep"),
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
        _iono.outputs("merge"),
    log:
        _iono.log("merge"),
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
        _iono.inputs.made_by("merge"),
        _iono.inputs.ground_tracks,
        _iono.inputs.records,
    output:
        _iono.outputs("shortlist"),
    log:
        _iono.log("shortlist"),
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
        _iono.inputs.made_by("shortlist"),
    output:
        _iono.outputs("merge_plain"),
    log:
        _iono.log("merge_plain"),
    wildcard_constraints:
        **dict(_iono.constraints, chunk=_iono.plan.plain_batch),
    priority: 1
    conda:
        _iono.environment
    resources:
        **_iono.resources("merge_plain"),
    params:
        job=_iono.job("merge_plain"),
    shell:
        "{params.job} {log:q}"


# Target: the comparison of the sets, the tables of the inputs, and the provenance.
rule metrics:
    input:
        _iono.inputs.scores,
        _iono.inputs.manifests,
        _iono.inputs.made_by("match", "compile"),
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
        _iono.inputs.manifests,
        _iono.inputs.made_by("shortlist"),
        _iono.results("metrics"),
    output:
        _iono.outputs("provenance"),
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
