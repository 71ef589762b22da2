# The note's open questions: coasts, ice margins, and the cause of the tropical noise.
# docs/open-questions.md tells what they give on 20 real passes. For your own archive, give
# `--config data_dir=FOLDER`, and change the first entry's `extends` and `products` if need be.
format_version: 1
data_dir: ../shared/data

missions:
  coast: &archive
    extends: sentinel6a
    products: sentinel6a
    select: {coast_km: {to: 50}}
  ice:
    <<: *archive
    select: {ice_km: {to: 100}}

  # Compare these four in tables/noise.csv. They keep off the coast, which has a noise of its own.
  rain:
    <<: *archive
    select: &tropics {region: {south: -25, north: 25}, coast_km: {from: 50}, rain: true}
  dry:
    <<: *archive
    select: {<<: *tropics, rain: false}
  evening:
    <<: *archive
    select: {<<: *tropics, rain: false, local_time_h: {from: 19, to: 2}}
  day:
    <<: *archive
    select: {<<: *tropics, rain: false, local_time_h: {from: 8, to: 16}}

grid:
  parameters:
    lanczos_cutoff: [35, 50, 100, 200]
    median_min_count: [5, 10, 20]
    lanczos_min_count: [5, 20, 40]
    spline_distance_km: [100, 250, 500, 1000]

scoring:
  choose_by: total_error # few records at an ice edge have a good sea level

sets:
  adaptive: {scheme: adaptive}
  adaptive denoised: {scheme: adaptive, sea_state_denoising: true}
