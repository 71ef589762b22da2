format_version: 1
missions:
  jason1: {products: products, cycles: 2, reference: {median_min_count: 5}}
grid:
  parameters: {lanczos_cutoff: [35, 75]}
sets:
  smoother: {scheme: adaptive}
scoring: {cell_degrees: 30, judge_rounds: 3}
write_filtered: [smoother]
