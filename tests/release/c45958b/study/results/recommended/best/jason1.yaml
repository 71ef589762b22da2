# Found for jason1, from simulated data: 'smoother'
# Its role in tables/answer.csv is best. How sure its gain is: unproven.
# Give this file to `ionofilter apply --parameters`, or as a further `--configfile`.
format_version: 1
missions:
  jason1:
    reference:
      scheme: adaptive
      adaptive_smoothing: 1.0
      adaptive_max_uncertainty_mm: 20.0
      adaptive_use_gim: true
      sea_state_denoising: false
