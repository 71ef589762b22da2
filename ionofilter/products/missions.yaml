# The built-in missions. The keys are those of `Mission` in missions.py.
# An entry with `extends` is laid over the one it names. Names that start with `_` are only bases.
# Each variable lists its names in order of preference, since baselines rename them.

# RADS 4 pass files. The names and the sea level are those of its converters and its rads.xml.
_any:
  layouts:
    rads:
      marker: [iono_alt, iono_alt_smooth, iono_gim]
      equation_tolerance_m: 0.01 # its sea state biases need not be those in iono_alt
      caution: &rain_as_ice RADS has no flag for ice alone here, so records with rain count as ice
      flag_values:
        surface: {16: 1, 32: 2, 48: 1} # bit 4 is land, and bit 5 alone a lake
      variables:
        time: time
        latitude: lat
        longitude: lon
        raw: iono_alt
        gim: iono_gim
        surface: flags&48
        ice: flags&128
        rain_or_ice: flags&128
        range_rms: range_rms_ku
        range_count: [range_numval_ku, range_numval]
        swh: swh_ku
        swh_c: swh_c
        sig0: sig0_ku
        sig0_rms: sig0_rms_ku
        off_nadir: off_nadir_angle2_wf_ku
        wind: wind_speed_alt
        depth: [topo_srtm15plus, topo_srtm30plus, topo_dtu10, topo_ace2]
        coast: dist_coast
        ssha: ssha
        ssha_correction: iono_alt_smooth # RADS's own filter, unless `agency` names it too
        altitude: [alt_poeg, alt_gdrf, alt_gdre, alt_gdrd, alt_gdrcp]
        range_ku: range_ku
        range_c: range_c
        ssb_ku: [ssb_tx, ssb_cls]
        ssb_c: [ssb_tx_c, ssb_cls_c]
        mss: [mss_dtu15, mss_dtu21, mss_dtu18, mss_cnescls15, mss_hybrid23]
        dry: [dry_tropo_ecmwf, dry_tropo_era]
        wet: wet_tropo_rad
        dac: [inv_bar_mog2d_era, inv_bar_mog2d, inv_bar_mok2d]
        solid_tide: tide_solid
        ocean_tide: [tide_ocean_fes14, tide_ocean_fes22, tide_ocean_got410]
        load_tide: [tide_load_fes14, tide_load_fes22, tide_load_got410]
        hybrid_mss: mss_hybrid23
        fes22_tide: tide_ocean_fes22
        fes22_load: tide_load_fes22
        pole_tide: tide_pole
        frame_offset: ref_frame_offset
      recipes:
        - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, load_tide, pole_tide, dac, frame_offset]
        - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, load_tide, pole_tide, dac]
        # Newer files build ssha from these terms, and keep the older ones beside them.
        - [range_ku, ssb_ku, hybrid_mss, dry, wet, solid_tide, fes22_tide, fes22_load, pole_tide, dac, frame_offset]
        - [range_ku, ssb_ku, hybrid_mss, dry, wet, solid_tide, fes22_tide, fes22_load, pole_tide, dac]

_jason:
  extends: _any
  preference:
    timeliness: [G, I, O]
    variant: [N, S, R]
  frequency_ku_ghz: 13.575
  frequency_c_ghz: 5.3
  spacing_s: 1.0187
  cycle_days: 9.9156
  passes_per_cycle: 254
  inclination_deg: 66.04
  editing:
    surface: {one_of: 0}
    ice: {one_of: 0}
    range_rms: {above: 0, below: 0.2}
    range_count: {above: 10}
  ocean:
    surface: {one_of: 0}
    ice: {one_of: 0}
  # The limits of the Cal/Val teams, less the one on the ionospheric correction itself.
  sea_level_editing: &sea_level_editing
    swh: {at_least: 0, at_most: 11}
    sig0: {at_least: 7, at_most: 30}
    sig0_rms: {at_most: 1}
    off_nadir: {at_least: -0.2, at_most: 0.64}
    wind: {at_least: 0, at_most: 30}
    range_rms: {at_least: 0, at_most: 0.2}
    range_count: {at_least: 10}
    wet: {at_least: -0.5, at_most: -0.001}
    ssb_ku: {at_least: -0.5, at_most: 0}

# The groups of GDR-F and later.
_gdr_f:
  extends: _jason
  layouts:
    rads:
      caution: RADS has no flag for ice alone here, so records where the radiometer sees rain count as ice
      flag_values: {rain: {128: 1}}
      variables: {agency: iono_alt_smooth, rain: flags&128, ice: flags&256, rain_or_ice: flags&256}
  variables:
    time: data_01/time
    latitude: data_01/latitude
    longitude: data_01/longitude
    raw: data_01/ku/iono_cor_alt
    agency: data_01/ku/iono_cor_alt_filtered
    gim: data_01/ku/iono_cor_gim
    surface: data_01/surface_classification_flag
    ice: data_01/ice_flag
    rain: data_01/rain_flag
    range_rms: data_01/ku/range_ocean_rms
    range_count: data_01/ku/range_ocean_numval
    swh: data_01/ku/swh_ocean
    swh_c: data_01/c/swh_ocean
    sig0: data_01/ku/sig0_ocean
    sig0_rms: data_01/ku/sig0_ocean_rms
    off_nadir: data_01/ku/off_nadir_angle_wf_ocean
    wind: [data_01/wind_speed_alt, data_01/ku/wind_speed_alt] # the second from baseline G
    depth: data_01/depth_or_elevation
    coast: data_01/distance_to_coast
    ssha: data_01/ku/ssha
    ssha_correction: data_01/ku/iono_cor_alt_filtered
    altitude: data_01/altitude
    range_ku: data_01/ku/range_ocean
    range_c: data_01/c/range_ocean
    ssb_ku: data_01/ku/sea_state_bias
    ssb_c: data_01/c/sea_state_bias
    mss: [data_01/mean_sea_surface_cnescls, data_01/mean_sea_surface_sol1]
    dry: data_01/model_dry_tropo_cor_zero_altitude
    wet: data_01/rad_wet_tropo_cor
    dac: data_01/dac
    solid_tide: data_01/solid_earth_tide
    ocean_tide: [data_01/ocean_tide_fes, data_01/ocean_tide_sol2]
    non_eq_tide: data_01/ocean_tide_non_eq
    internal_tide: [data_01/internal_tide, data_01/internal_tide_hret, data_01/internal_tide_sol1]
    pole_tide: data_01/pole_tide
  recipes: &dac_recipes
    - &dac [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, dac, internal_tide, non_eq_tide]
    # Where the ocean tide already holds its non-equilibrium part, as from Sentinel-6 G01.
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, dac, internal_tide]

jason3:
  extends: _gdr_f
  label: Jason-3
  mission_names: Jason-3
  file_patterns:
    - 'JA3_(?:GPS)?(?P<timeliness>[OIG])P(?P<variant>[NRS])_2P(?P<baseline>\w)[PS](?P<cycle>\d{3})_(?P<pass>\d{3})_'
    - 'j3p(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  phases:
    - {start: "2022-04-25", tracks: interleaved}
    - {start: "2025-01-30", tracks: first}
    - {start: "2025-06-18", tracks: null}
  replacing: &jason_replacing
    ssha_tests:
      data_01/ku/wvf_main_class: &ocean_echoes {one_of: [1, 12, 13, 15]}
      data_01/rad_surface_type_flag: {below: 2} # 2 is land
    anomalies:
      data_01/ku/gps_ssha: {recipes: [[data_01/gps_altitude, range_ku, mss, corrections]]}
  layouts:
    gdr_d: # and GDR-T
      marker: [iono_corr_alt_ku, lat]
      variables: &gdr_d
        time: time
        latitude: lat
        longitude: lon
        raw: iono_corr_alt_ku
        gim: iono_corr_gim_ku
        surface: surface_type
        ice: ice_flag
        rain: rain_flag
        range_rms: range_rms_ku
        range_count: range_numval_ku
        swh: swh_ku
        swh_c: swh_c
        sig0: sig0_ku
        sig0_rms: sig0_rms_ku
        off_nadir: off_nadir_angle_wf_ku
        wind: wind_speed_alt
        depth: bathymetry
        coast: rad_distance_to_land
        ssha: ssha
        ssha_correction: iono_corr_alt_ku
        altitude: alt
        range_ku: range_ku
        range_c: range_c
        ssb_ku: sea_state_bias_ku
        ssb_c: sea_state_bias_c
        mss: mean_sea_surface
        dry: model_dry_tropo_corr
        wet: rad_wet_tropo_corr
        barometer: inv_bar_corr
        high_frequency: hf_fluctuations_corr
        solid_tide: solid_earth_tide
        got_tide: ocean_tide_sol1
        pole_tide: pole_tide
      recipes:
        - &got [range_ku, ssb_ku, mss, dry, wet, solid_tide, got_tide, pole_tide, barometer, high_frequency]
  # Table 1 of the note fills to 500 km, but the products do not: see docs/validation.md.
  preset: {spline_rule: sentinel6, spline_distance_km: 210}

# The flat GDR-D and GDR-E names come first, then those of the GDR-F reprocessing.
jason2:
  extends: _jason
  label: Jason-2
  mission_names: [OSTM/Jason-2, Jason-2]
  file_patterns:
    - 'JA2_(?:GPS)?(?P<timeliness>[OIG])P(?P<variant>[NRS])_2P(?P<baseline>\w)[PS](?P<cycle>\d{3})_(?P<pass>\d{3})_'
    - 'j2p(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  spacing_s: 1.0202
  replacing: *jason_replacing
  phases:
    - {start: "2016-10-13", tracks: interleaved}
    - {start: "2017-07-11", tracks: null}
  layouts:
    rads:
      variables:
        altitude: [alt_gdre, alt_gdrf, alt_gdrd, alt_gdrcp] # its ssha takes the older orbit
  variables:
    time: [time, data_01/time]
    latitude: [lat, data_01/latitude]
    longitude: [lon, data_01/longitude]
    raw: [iono_corr_alt_ku, data_01/ku/iono_cor_alt]
    agency: data_01/ku/iono_cor_alt_filtered
    gim: [iono_corr_gim_ku, data_01/ku/iono_cor_gim]
    surface: [surface_type, data_01/surface_classification_flag]
    ice: [ice_flag, data_01/ice_flag]
    rain: [rain_flag, data_01/rain_flag]
    range_rms: [range_rms_ku, data_01/ku/range_ocean_rms]
    range_count: [range_numval_ku, data_01/ku/range_ocean_numval]
    swh: [swh_ku, data_01/ku/swh_ocean]
    swh_c: [swh_c, data_01/c/swh_ocean]
    sig0: [sig0_ku, data_01/ku/sig0_ocean]
    sig0_rms: [sig0_rms_ku, data_01/ku/sig0_ocean_rms]
    off_nadir: [off_nadir_angle_wf_ku, data_01/ku/off_nadir_angle_wf_ocean]
    wind: [wind_speed_alt, data_01/wind_speed_alt, data_01/ku/wind_speed_alt]
    depth: [bathymetry, data_01/depth_or_elevation]
    coast: [rad_distance_to_land, data_01/distance_to_coast]
    ssha: [ssha, data_01/ku/ssha]
    ssha_correction: [iono_corr_alt_ku, data_01/ku/iono_cor_alt_filtered]
    altitude: [alt, data_01/altitude]
    range_ku: [range_ku, data_01/ku/range_ocean]
    range_c: [range_c, data_01/c/range_ocean]
    ssb_ku: [sea_state_bias_ku, data_01/ku/sea_state_bias]
    ssb_c: [sea_state_bias_c, data_01/c/sea_state_bias]
    mss: [mean_sea_surface, data_01/mean_sea_surface_cnescls, data_01/mean_sea_surface_sol1]
    dry: [model_dry_tropo_corr, data_01/model_dry_tropo_cor_zero_altitude]
    wet: [rad_wet_tropo_corr, data_01/rad_wet_tropo_cor]
    barometer: inv_bar_corr
    high_frequency: hf_fluctuations_corr
    dac: data_01/dac
    solid_tide: [solid_earth_tide, data_01/solid_earth_tide]
    ocean_tide: [data_01/ocean_tide_fes, data_01/ocean_tide_sol2]
    got_tide: ocean_tide_sol1
    non_eq_tide: data_01/ocean_tide_non_eq
    internal_tide: [data_01/internal_tide, data_01/internal_tide_hret, data_01/internal_tide_sol1]
    pole_tide: [pole_tide, data_01/pole_tide]
  recipes:
    - *got
    - *dac

jason1:
  extends: jason2
  label: Jason-1
  mission_names: Jason-1
  file_patterns:
    - 'JA1_(?P<timeliness>[OIG])P(?P<variant>[NRS])_2P(?P<baseline>\w)[PS](?P<cycle>\d{3})_(?P<pass>\d{3})_'
    - 'j1p(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  spacing_s: 1.0196
  phases:
    - {start: "2009-02-10", tracks: interleaved}
    - {start: "2012-05-07", tracks: null}
  # The note's prototype. It gives no windows for it, so these are Jason-3's.
  preset: {scheme: published, init_sigma: 5, convergence_percent: 0.1}

topex:
  extends: _jason
  label: TOPEX
  mission_names: [TOPEX/POSEIDON, TOPEX]
  file_patterns:
    - 'TP_(?P<timeliness>G)P(?P<variant>[NRS])_2P(?P<baseline>\w)P(?P<cycle>\d{3})_(?P<pass>\d{3})_'
    - 'txp(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  single_frequency_sensors: POSEIDON
  frequency_ku_ghz: 13.6
  spacing_s: 1.0724
  phases:
    - {start: "2002-08-11", tracks: null}
    - {start: "2002-09-20", tracks: interleaved}
  equation_tolerance_m: 0.01 # no real file was at hand
  variables:
    time: time
    latitude: latitude
    longitude: longitude
    raw: iono_cor_alt_ku
    gim: iono_cor_gim_ku
    surface: surface_classification_flag
    ice: ice_flag
    rain: rain_flag
    range_rms: range_rms_ku
    range_count: range_numval_ku
    swh: swh_ku
    swh_c: swh_c
    sig0: sig0_ku
    sig0_rms: sig0_rms_ku
    off_nadir: off_nadir_angle_wf_ku
    wind: wind_speed_alt
    depth: depth_or_elevation
    coast: distance_to_coast
    ssha: ssha
    ssha_correction: iono_cor_alt_ku
    altitude: altitude
    range_ku: range_ku
    range_c: range_c
    ssb_ku: sea_state_bias_ku
    ssb_c: sea_state_bias_c
    mss: mean_sea_surface_cnescls
    dry: [model_dry_tropo_cor_zero_altitude, model_dry_tropo_cor_measurement_altitude]
    wet: rad_wet_tropo_cor
    dac: dac
    solid_tide: solid_earth_tide
    ocean_tide: ocean_tide_fes
    non_eq_tide: ocean_tide_non_eq
    internal_tide: internal_tide_hret
    pole_tide: pole_tide
  recipes: *dac_recipes

sentinel6a:
  extends: _gdr_f
  label: Sentinel-6A
  mission_names: [Sentinel-6A, SNTNL-6A]
  file_patterns:
    - 'S6A_P4_2__(?P<mode>LR|HR)_(?P<variant>STD|RED)__(?P<timeliness>\w\w)_(?P<cycle>\d{3})_(?P<pass>\d{3})_(?:\d{8}T\d{6}_){2}(?P<baseline>\w{3})'
    - 'S6A_P4_2__(?P<mode>LR|HR)_+(?:\d{8}T\d{6}_){2}(?P<made>\d{8}T\d{6})_\w{4}_(?P<cycle>\d{3})_(?P<pass>\d{3})_\w{3}_\w{8}_(?P<timeliness>\w\w)_(?P<baseline>\w{3})'
    - '6ap(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  preference:
    mode: [LR, HR]
    timeliness: [NT, ST, NR]
    variant: [STD, RED]
  frequency_c_ghz: 5.41
  spacing_s: 1.0
  ssha_tolerance_m: 0.0007
  variables:
    raw: data_01/iono_cor_alt
    agency: data_01/iono_cor_alt_filtered
    ssha_correction: data_01/iono_cor_alt_filtered
    ice: data_01/rad_sea_ice_flag
    mss: data_01/mean_sea_surface_sol1
    ocean_tide: data_01/ocean_tide_sol2
    barometer: data_01/inv_bar_cor
  recipes:
    - *dac
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, dac, internal_tide]
    # Near-real-time files of baseline F02 leave dac empty.
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, barometer, internal_tide, non_eq_tide]
  replacing:
    surfaces: [0, 2] # ocean and lakes
    corrections_sum: data_01/ku/ocean_geo_corrections
    electron_content: data_01/total_electron_content
  editing:
    ice: null # the agency's filter has no ice test; the sea level keeps one
  preset: {median_min_count: 5, lanczos_min_count: 5, spline_rule: sentinel6, spline_distance_km: 240}

sentinel6b:
  extends: sentinel6a
  label: Sentinel-6B
  mission_names: [Sentinel-6B, SNTNL-6B]
  file_patterns:
    - 'S6B_P4_2__(?P<mode>LR|HR)_(?P<variant>STD|RED)__(?P<timeliness>\w\w)_(?P<cycle>\d{3})_(?P<pass>\d{3})_(?:\d{8}T\d{6}_){2}(?P<baseline>\w{3})'
    - 'S6B_P4_2__(?P<mode>LR|HR)_+(?:\d{8}T\d{6}_){2}(?P<made>\d{8}T\d{6})_\w{4}_(?P<cycle>\d{3})_(?P<pass>\d{3})_\w{3}_\w{8}_(?P<timeliness>\w\w)_(?P<baseline>\w{3})'
    - '6bp(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'

# The numerical retracker. Baseline F02 lacks it.
sentinel6a_nr:
  extends: sentinel6a
  label: Sentinel-6A NR
  layouts: {rads: null}
  replacing: &nr_replacing {corrections_sum: data_01/ku/ocean_geo_corrections_nr, electron_content: null}
  variables: &nr
    raw: data_01/iono_cor_alt_nr
    agency: data_01/iono_cor_alt_filtered_nr
    ssha_correction: data_01/iono_cor_alt_filtered_nr
    range_rms: data_01/ku/range_ocean_nr_rms
    range_count: data_01/ku/range_ocean_nr_numval
    swh: data_01/ku/swh_ocean_nr
    sig0: data_01/ku/sig0_ocean_nr
    sig0_rms: data_01/ku/sig0_ocean_nr_rms
    off_nadir: data_01/ku/off_nadir_angle_wf_ocean_nr
    wind: data_01/wind_speed_alt_nr
    ssha: data_01/ku/ssha_nr
    range_ku: data_01/ku/range_ocean_nr
    ssb_ku: data_01/ku/sea_state_bias_nr
    ssb_c: data_01/c/sea_state_bias_nr

sentinel6b_nr:
  extends: sentinel6b
  label: Sentinel-6B NR
  layouts: {rads: null}
  replacing: *nr_replacing
  variables: *nr

# It gives no off-nadir angle, so that stays the default retracker's. Baseline G01 lacks it.
sentinel6a_mle3:
  extends: sentinel6a
  label: Sentinel-6A MLE3
  layouts: {rads: null}
  replacing: &mle3_replacing {corrections_sum: data_01/ku/ocean_geo_corrections_mle3, electron_content: null}
  variables: &mle3
    raw: data_01/iono_cor_alt_mle3
    agency: data_01/iono_cor_alt_filtered_mle3
    ssha_correction: data_01/iono_cor_alt_filtered_mle3
    range_rms: data_01/ku/range_ocean_mle3_rms
    range_count: data_01/ku/range_ocean_mle3_numval
    swh: data_01/ku/swh_ocean_mle3
    sig0: data_01/ku/sig0_ocean_mle3
    sig0_rms: data_01/ku/sig0_ocean_mle3_rms
    wind: data_01/wind_speed_alt_mle3
    ssha: data_01/ku/ssha_mle3
    range_ku: data_01/ku/range_ocean_mle3
    ssb_ku: data_01/ku/sea_state_bias_mle3
    ssb_c: data_01/c/sea_state_bias_mle3

sentinel6b_mle3:
  extends: sentinel6b
  label: Sentinel-6B MLE3
  layouts: {rads: null}
  replacing: *mle3_replacing
  variables: *mle3

swot:
  extends: _gdr_f
  label: SWOT nadir
  mission_names: SWOT
  file_patterns:
    - 'SWOT_(?P<timeliness>[OIG])P(?P<variant>[NRS])_2P(?P<baseline>\w)[PS](?P<cycle>\d{3})_(?P<pass>\d{3})_'
    - 'swp(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  spacing_s: 1.0626
  cycle_days: 20.865
  passes_per_cycle: 584
  inclination_deg: 77.6
  replacing:
    ssha_tests:
      data_01/ku/wvf_main_class: *ocean_echoes
      data_01/rad_wet_tropo_cor_interp_qual: {below: 2} # 2 is a failure
  phases:
    - {start: "2023-01-15", tracks: one-day, cycle_days: 0.993493, passes_per_cycle: 28}
    - {start: "2023-07-20", tracks: first}

hy2b:
  extends: _jason
  label: HY-2B
  mission_names: HY-2B
  file_patterns: 'H2B_OPER_(?P<timeliness>[GSIO])DR_2P(?P<baseline>\w)_(?P<cycle>\d{4})_(?P<pass>\d{4})_'
  preference:
    timeliness: [G, S, I, O]
  cautions:
    _ODR_: the raw correction of HY-2B's ODR files can be biased by about −0.2 m. Use the GDR
  frequency_ku_ghz: 13.58
  frequency_c_ghz: 5.25
  spacing_s: 1.0007
  cycle_days: 14
  passes_per_cycle: 386
  inclination_deg: 99.34
  variables:
    <<: *gdr_d
    ocean_tide: ocean_tide_sol2
  sea_level_editing:
    ssb_ku: {at_most: 0.05} # its model turns positive on calm seas
  # Without hf_fluctuations_corr, which is empty in most files.
  recipes:
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, barometer]

sentinel3a:
  extends: _any
  label: Sentinel-3A SAR
  mission_names: [Sentinel 3A, SNTNL-3A]
  file_patterns:
    - 'S3A_SR_2_WAT_(?P<variant>STD|ENH|RED)__(?P<timeliness>\w\w)_(?P<cycle>\d{3})_(?P<pass>\d{3})_(?:\d{8}T\d{6}_){2}(?P<baseline>\w{3})'
    - 'S3A_SR_2_(?:WAT|LAN(?:_HY|_SI|_LI)?)_+(?:\d{8}T\d{6}_){2}(?P<made>\d{8}T\d{6})_\w{4}_(?P<cycle>\d{3})_\w{14}_(?P<timeliness>\w\w)_(?P<baseline>\w{3})(?:.*(?P<variant>standard|enhanced|reduced))?'
    - '3ap(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  preference:
    timeliness: [NT, ST, NR]
    variant: [standard, STD, enhanced, ENH, reduced, RED]
  frequency_ku_ghz: 13.575
  frequency_c_ghz: 5.41
  spacing_s: 1.0
  cycle_days: 27
  passes_per_cycle: 770
  inclination_deg: 98.65
  layouts:
    rads: # bit 7 is rain or ice, and bit 8 rain alone
      caution: ""
      flag_values: {surface: {16: 3, 32: 1, 48: 3}, ice: {256: 0, 384: 0}, rain: {256: 1}}
      variables: {agency: iono_alt_smooth, ice: flags&384, rain: flags&256, rain_or_ice: []}
  variables:
    time: time_01
    latitude: lat_01
    longitude: lon_01
    raw: iono_cor_alt_01_ku
    agency: iono_cor_alt_filtered_01_ku
    gim: iono_cor_gim_01_ku
    surface: surf_type_01
    ice: open_sea_ice_flag_01_ku
    rain: rain_flag_01_ku
    range_rms: range_ocean_rms_01_ku
    range_count: range_ocean_numval_01_ku
    swh: swh_ocean_01_ku
    swh_c: swh_ocean_01_c
    sig0: sig0_ocean_01_ku
    sig0_rms: sig0_ocean_rms_01_ku
    off_nadir: corrected_off_nadir_angle_wf_ocean_01_plrm_ku # the SAR retracker gives none
    wind: wind_speed_alt_01_ku
    depth: odle_01
    coast: dist_coast_01
    ssha: ssha_01_ku
    ssha_correction: iono_cor_alt_filtered_01_ku
    altitude: alt_01
    range_ku: range_ocean_01_ku
    range_c: range_ocean_01_c
    ssb_ku: sea_state_bias_01_ku
    ssb_c: sea_state_bias_01_c
    mss: mean_sea_surf_sol1_01
    dtu_mss: mean_sea_surf_sol2_01
    dry: mod_dry_tropo_cor_zero_altitude_01
    wet: rad_wet_tropo_cor_01_ku
    gpd_wet: gpd_wet_tropo_cor_01
    sst_wet: rad_wet_tropo_cor_sst_gam_01_ku
    model_wet: mod_wet_tropo_cor_zero_altitude_01
    wet_flag: wet_tropo_applied_to_ssha_01_ku
    barometer: inv_bar_cor_01
    high_frequency: hf_fluct_cor_01
    solid_tide: solid_earth_tide_01
    ocean_tide: ocean_tide_sol2_01
    non_eq_tide: ocean_tide_non_eq_01
    internal_tide: internal_tide_sol1_01
    pole_tide: pole_tide_01
  editing:
    surface: {one_of: [0, 1]}
    ice: {one_of: [0, 5]}
    range_rms: {above: 0, below: 0.2}
    range_count: {above: 10}
  ocean:
    surface: {one_of: 0}
    ice: {one_of: [0, 5]}
  sea_level_editing:
    <<: *sea_level_editing
    sig0: {at_least: 4, at_most: 27} # its median is 3 dB under Jason's
    off_nadir: null
  recipes:
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency, internal_tide, non_eq_tide]
    # Files that were cut down to lack `wet_flag`.
    - [range_ku, ssb_ku, mss, dry, gpd_wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency, internal_tide, non_eq_tide]
    # Baselines without the internal tide.
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency]
    # Baseline 004 also takes the other mean sea surface.
    - [range_ku, ssb_ku, dtu_mss, dry, wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency]
  replacing:
    surfaces: [0, 1] # ocean and enclosed seas, as in the agency's filter
    electron_content: total_electron_content_01
    anomalies:
      ssha_20_ku:
        correction: iono_cor_alt_filtered_20_ku
        recipes:
          - [alt_20_ku, range_ocean_20_ku, mean_sea_surf_sol1_20_ku, corrections]
          # From baseline G61, each term has values at 20 Hz. Only the final products take GPD's.
          - [alt_20_ku, range_ocean_20_ku, mean_sea_surf_sol1_20_ku, rad_wet_tropo_cor_20_ku,
             mod_dry_tropo_cor_zero_altitude_20_ku, sea_state_bias_20_ku, solid_earth_tide_20_ku,
             ocean_tide_total_sol2_20_ku, pole_tide_20_ku, dyn_atm_cor_20_ku, internal_tide_sol1_20_ku]
          - [alt_20_ku, range_ocean_20_ku, mean_sea_surf_sol1_20_ku, gpd_wet_tropo_cor_20_ku,
             mod_dry_tropo_cor_zero_altitude_20_ku, sea_state_bias_20_ku, solid_earth_tide_20_ku,
             ocean_tide_total_sol2_20_ku, pole_tide_20_ku, dyn_atm_cor_20_ku, internal_tide_sol1_20_ku]
  # From baseline 005.02, whatever the comment of its ssha says. 3 is the radiometer's.
  wet_by_flag: {0: gpd_wet, 5: sst_wet, 6: model_wet}
  preset: {median_min_count: 5, lanczos_min_count: 5, spline_rule: sentinel3, spline_distance_km: 250}
  # By the name's baseline, or the header's: G61 is 006 there.
  baseline_presets:
    '^(SM__WAT\.)?005': {spline_rule: sentinel3}
    '^G\d\d|^SM__WAT\.00[6-9]': {spline_rule: note}

sentinel3b:
  extends: sentinel3a
  label: Sentinel-3B SAR
  mission_names: [Sentinel 3B, SNTNL-3B]
  file_patterns:
    - 'S3B_SR_2_WAT_(?P<variant>STD|ENH|RED)__(?P<timeliness>\w\w)_(?P<cycle>\d{3})_(?P<pass>\d{3})_(?:\d{8}T\d{6}_){2}(?P<baseline>\w{3})'
    - 'S3B_SR_2_(?:WAT|LAN(?:_HY|_SI|_LI)?)_+(?:\d{8}T\d{6}_){2}(?P<made>\d{8}T\d{6})_\w{4}_(?P<cycle>\d{3})_\w{14}_(?P<timeliness>\w\w)_(?P<baseline>\w{3})(?:.*(?P<variant>standard|enhanced|reduced))?'
    - '3bp(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  phases:
    - {start: "2018-04-25", tracks: null}
    - {start: "2018-06-06", tracks: tandem}
    - {start: "2018-10-16", tracks: null}
    - {start: "2018-11-23", tracks: first}
  preset: {spline_rule: note} # as in the one file seen

sentinel3a_plrm:
  extends: sentinel3a
  label: Sentinel-3A PLRM
  equation_tolerance_m: 0.01 # the stored terms give its raw correction to a few millimetres
  layouts: {rads: null}
  sea_level_editing: &plrm_editing
    off_nadir: {at_least: -0.2, at_most: 0.64}
  replacing: &plrm_replacing
    electron_content: null
    anomalies:
      ssha_20_ku: null
      ssha_20_plrm_ku: {recipes: [[alt_20_c, range_ocean_20_plrm_ku, mean_sea_surf_sol1_20_c, corrections]]}
  variables: &plrm
    raw: iono_cor_alt_01_plrm_ku
    agency: iono_cor_alt_filtered_01_plrm_ku
    ice: [open_sea_ice_flag_01_plrm_ku, open_sea_ice_flag_01_ku]
    rain: rain_flag_01_plrm_ku
    range_rms: range_ocean_rms_01_plrm_ku
    range_count: range_ocean_numval_01_plrm_ku
    swh: swh_ocean_01_plrm_ku
    sig0: sig0_ocean_01_plrm_ku
    sig0_rms: sig0_ocean_rms_01_plrm_ku
    wind: wind_speed_alt_01_plrm_ku
    ssha: ssha_01_plrm_ku
    ssha_correction: iono_cor_alt_filtered_01_plrm_ku
    range_ku: range_ocean_01_plrm_ku
    ssb_ku: sea_state_bias_01_plrm_ku
    wet: rad_wet_tropo_cor_01_plrm_ku
    sst_wet: rad_wet_tropo_cor_sst_gam_01_plrm_ku
    wet_flag: wet_tropo_applied_to_ssha_01_plrm_ku

sentinel3b_plrm:
  extends: sentinel3b
  label: Sentinel-3B PLRM
  equation_tolerance_m: 0.01
  layouts: {rads: null}
  sea_level_editing: *plrm_editing
  replacing: *plrm_replacing
  variables: *plrm

# Version 3. The second band is S.
envisat:
  extends: sentinel3a
  label: Envisat
  mission_names: [ENVISAT, ENVISAT1, ENV]
  file_patterns:
    - 'ENV_RA_2_(?P<variant>GDR|MWS)_+(?:\d{8}T\d{6}_){2}(?P<made>\d{8}T\d{6})_\d{4}_(?P<cycle>\d{3})_(?P<pass>\d{4})_+[A-Z0-9]{3}_\w_(?P<timeliness>\w\w)_(?P<baseline>\w{3})'
    - 'n1p(?P<pass>\d{4})c(?P<cycle>\d{3})\.nc'
  preference:
    variant: [GDR, MWS]
  # It flew on side B from pass 794 of cycle 47 to pass 847 of cycle 48.
  second_band_gaps: [["2006-05-15T14:21", "2006-06-21T11:38"]]
  second_band_lost: "2008-01-17T23:23:40"
  frequency_c_ghz: 3.2
  equation_tolerance_m: 0.01 # no real file was at hand
  layouts:
    rads:
      caution: *rain_as_ice
      variables: {range_c: range_s, swh_c: swh_s, agency: [], ice: flags&128, rain: [], rain_or_ice: flags&128}
  spacing_s: 1.114
  cycle_days: 35
  passes_per_cycle: 1002
  inclination_deg: 98.55
  phases:
    - {start: "2010-10-24", tracks: 30-day, cycle_days: 30, passes_per_cycle: 862}
  variables:
    agency: filtered_iono_cor_alt_01_ku
    ssha_correction: filtered_iono_cor_alt_01_ku
    surface: [surf_class_01, surf_type_01]
    off_nadir: off_nadir_angle_wf_ocean_01_ku
    swh_c: swh_ocean_01_s
    range_c: range_ocean_01_s
    ssb_c: sea_state_bias_01_s
    dry: mod_dry_tropo_cor_01
    wet: [rad_wet_tropo_cor_sst_gam_01, rad_wet_tropo_cor_01]
    plain_wet: rad_wet_tropo_cor_01
  editing:
    surface: {one_of: 0}
  sea_level_editing:
    off_nadir: {at_least: -0.2, at_most: 0.64}
  # Sources differ on what its ssha holds, so the file decides among these.
  recipes:
    - [range_ku, ssb_ku, mss, dry, wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency]
    - [range_ku, ssb_ku, mss, dry, plain_wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency]
    - [range_ku, ssb_ku, mss, dry, gpd_wet, solid_tide, ocean_tide, pole_tide, barometer, high_frequency]
  preset: {median_min_count: 10, lanczos_min_count: 10, spline_rule: note, spline_distance_km: 500}
  baseline_presets: null
  replacing: null
