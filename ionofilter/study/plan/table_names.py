"""The tables that each stage writes, and the figures drawn from them."""

#: What a newcomer needs.
MAIN_TABLES = ("one_at_a_time", "metrics", "answer", "recommendation", "warnings")

#: The roles in the answer whose sets get a parameter file, and its folder under `recommended/`.
PARAMETER_FOLDERS = {"recommended": "", "reference": "reference", "best": "best"}

METRIC_TABLES = (
    "comparison",
    "metrics",
    "one_at_a_time",
    "by_cycle",
    "by_class",
    "baselines",
    "inputs",
    "skipped",
)

ANSWER_TABLES = (
    "answer",
    "recommendation",
    "sensitivity",
    "across_missions",
    "warnings",
    "pareto",
    "yardstick",
    "response",
    "response_pairs",
    "noise",
)

DETAIL_TABLES = (
    "by_pass",
    "agreement",
    "sea_level_editing",
    "crossover_editing",
    "crossovers",
    "withheld",
    "false_coast",
    "band_coverage",
    "correction_by_cycle",
    "correction_by_local_time",
    "correction_by_day_and_night",
    "noise_by_wave_height",
    "cell_histograms",
    "edited_points",
    "example_pass",
    "spectra",
    "transfer_function",
)

TABLES = METRIC_TABLES + ANSWER_TABLES + DETAIL_TABLES

FIGURE_NAMES = (
    "one_at_a_time",
    "passes",
    "answer_error_and_edited",
    "answer_variance",
    "effects",
    "interactions",
    "coast",
    "one_pass",
    "explained_variance",
    "explained_percent",
    "variance_by_cycle",
    "edited_points",
    "correction_by_cycle",
    "correction_by_day_and_night",
    "correction_maps",
    "noise_and_waves",
    "spectra",
    "transfer_function",
)
