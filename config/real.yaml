# A study of a few real passes. Point it at them with `--config data_dir=FOLDER`.
format_version: 1
data_dir: ../shared/data

missions:
  sentinel6a: {products: sentinel6a}
  sentinel3a: {products: sentinel3a}
  sentinel3a_plrm: {products: sentinel3a}
  jason1: {products: jason1}

grid:
  parameters:
    lanczos_cutoff: [35, 50, 70, 100, 150]
    lanczos_half_width: [50, cutoff]
    median_min_count: [5, 10, 20]
    lanczos_min_count: [5, 20, 40]
    spline_distance_km: [100, 240, 500, 1000]

sets:
  published: {scheme: published}
  denoised: {sea_state_denoising: true}
  adaptive: {scheme: adaptive}
  adaptive denoised: {scheme: adaptive, sea_state_denoising: true}
  adaptive without GIM: {scheme: adaptive, adaptive_use_gim: false}

scoring:
  judge_rounds: 10 # with so few passes, give the cross-checks every trial
