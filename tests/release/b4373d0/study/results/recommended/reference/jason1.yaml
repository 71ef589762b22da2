# Found for jason1, from simulated data: 'reference'
# Its role is reference.
# Give this file to `ionofilter apply --parameters`, or a copy of it as a further `--configfile`.
format_version: 1
missions:
  jason1:
    reference:
      scheme: published
      init_sigma: 5.0
      data_gap_max: 0
      median_half_width: 20
      median_min_count: 5
      median_mean_count: 0
      lanczos_half_width: 50
      lanczos_cutoff: 50.0
      lanczos_min_count: 10
      lanczos_min_weight: 0.02
      outlier_sigma: 3.0
      convergence_percent: 0.1
      spline_points: 20
      spline_distance_km: 500.0
      spline_rule: note
      sea_state_denoising: false
