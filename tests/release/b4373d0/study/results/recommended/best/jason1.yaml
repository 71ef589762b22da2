# Found for jason1, from simulated data: 'smoother'
# Its role is best. It needs other software, moves mean sea level by -0.40 mm. How sure: unproven.
# Give this file to `ionofilter apply --parameters`, or a copy of it as a further `--configfile`.
format_version: 1
missions:
  jason1:
    reference:
      scheme: adaptive
      adaptive_smoothing: 1.0
      adaptive_max_uncertainty_mm: 20.0
      adaptive_use_gim: true
      sea_state_denoising: false
