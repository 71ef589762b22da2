# All eight parameters of the agencies' filter at once, on the real Sentinel-6 passes.
# Point it at them with `--config data_dir=FOLDER`.
format_version: 1
data_dir: ../shared/data

missions:
  sentinel6a: {products: sentinel6a}

grid:
  mode: sample
  samples: 1280
  parameters:
    median_half_width: {from: 10, to: 80}
    median_min_count: {from: 3, to: 20}
    lanczos_half_width: {from: 25, to: 200}
    lanczos_cutoff: {from: 20, to: 300}
    lanczos_min_count: {from: 3, to: 50}
    outlier_sigma: {from: 2.5, to: 5}
    spline_points: {from: 2, to: 40}
    spline_distance_km: {from: 50, to: 2000}

scoring:
  withheld_rounds: 2 # they decide only among adaptive sets, so ten rounds would only cost time
