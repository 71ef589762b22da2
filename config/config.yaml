# The default study: simulated products, so it needs no download.
# config/README.md in the ionofilter repository describes every key.
format_version: 1

missions:
  # To use real products, replace these entries with some like this:
  #
  #   jason3:
  #     products: ~/data/jason3   # a folder or a glob, as downloaded
  #     cycles: 17-58             # or a list, or all
  sim_jason1: {extends: jason1, simulate: true, cycles: [2, 255]} # solar maximum and minimum
  sim_jason3: {extends: jason3, simulate: true, cycles: 20}
  sim_sentinel3a: {extends: sentinel3a, simulate: true, cycles: 8}
  sim_sentinel6a: {extends: sentinel6a, simulate: true, cycles: 114}

simulation:
  seed: 1
  passes_per_cycle: 60 # a recommendation takes at least 40; `all` gives whole cycles

# Every set starts from its mission's preset, and is compared with it. Each value is also tried alone.
grid:
  mode: product # or sample, or one_at_a_time
  parameters: # lengths are in records
    lanczos_cutoff: [35, 50, 70, 100, 200]
    lanczos_half_width: [50, cutoff] # `cutoff` gives the note's kernel, Lanczos-2
    lanczos_min_count: [5, 10, 20]
    spline_distance_km: [100, 250, 500] # the note trusts a spline no further

# Further sets, by name.
sets:
  published: {scheme: published}
  denoised: {sea_state_denoising: true}
  adaptive: {scheme: adaptive}
  adaptive denoised: {scheme: adaptive, sea_state_denoising: true}

write_filtered: [] # sets whose series to write as NetCDF, such as [reference]
skip_bad_files: false # true lists unreadable files in the results instead of stopping
