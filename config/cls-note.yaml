# The study of Nencioli (2021), on the agencies' archives. docs/data.md says how to get the
# products, and gives the note's figures to compare with.
# Run it with `--configfile config/cls-note.yaml --config data_dir=FOLDER`.
format_version: 1
data_dir: data

missions:
  jason3: {products: jason3, cycles: 17-58}
  # Sentinel-3A takes table 1 of the note as it is written, without the products' edge hold.
  sentinel3a: {products: sentinel3a, cycles: 7-21, reference: {spline_rule: note}}
  sentinel3a_plrm: {products: sentinel3a, cycles: 7-21, reference: {spline_rule: note}}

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

sets:
  published: {scheme: published}
  denoised: {sea_state_denoising: true}
  adaptive: {scheme: adaptive}
  adaptive denoised: {scheme: adaptive, sea_state_denoising: true}

skip_bad_files: true
