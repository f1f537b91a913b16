# The built-in presets, in the form of the `presets` section of the settings.
standard: {}

kubios:
  keys: [mean_hr_bpm, mean_nn_ms, median_nn_ms, sdnn_ms, rmsm_ms, rmssd_ms, pnn20_pct, pnn50_pct,
         cvnn_pct, cvsd_pct, sd1_ms, sd2_ms, vlf_ms2, lf_ms2, hf_ms2, total_power_ms2, lf_nu, hf_nu,
         lf_hf, dfa_alpha1, dfa_alpha2, dfa_alpha, dc_ms, ac_ms, apen, sampen]
  indices:
    rmssd_about_mean: true
    vlf_from_hz: 0
    dfa_short_beats: [4, 12]
    dfa_long_beats: [13, 64]

supine:
  select: stable
  keys: [mean_hr_bpm, rmssd_ms, rmsm_ms, lf_nu, hf_nu, lf_hf, apen]
  indices: {spectrum: burg, ar_order: 16, entropy_m: 2, entropy_r_sd: 0.2}

walk:
  select: walk
  keys: [mean_hr_bpm, sdnn_ms, rmssd_ms, total_power_ms2, lf_hf, dfa_alpha, ac_ms, dc_ms]
  indices: {anchor_limit_pct: null}

daytime-4h:
  select: daytime
  ectopic: interpolate
  emd_slower_than_s: 7200
  # The study's text has five-minute segments, but its SDNN is that of the whole, so both are given.
  # Welch's spectrum is the average over such segments.
  keys: [mean_nn_ms, sdnn_ms, sdnn_index_ms, pnn20_pct, pnn50_pct, lf_ms2, hf_ms2, lf_hf,
         dfa_alpha1, dfa_alpha2, mse_slope_1_5, mse_area_1_5, mse_area_6_20]
  indices: {spectrum: welch, entropy_m: 2, entropy_r_sd: 0.15}

circadian:
  select: day_night
  keys: [lambda_day, lambda_night, lambda_ratio]
  part_keys: [mean_nn_ms, lf_hf, lambda_100]
  indices: {spectrum: burg, ar_order: 16}

multiday:
  select: each_day
  clean: percent20
  keys: [mean_nn_ms, mse_slope_1_5, mse_area_1_5, mse_area_6_20, mse_area_21_100, mse_area,
         mti_area_1_5, mti_area_6_20, mti_area_21_100, mti_area, mfs_area, mfs_width, mfs_peak_h]
  # The study took whatever its filter left, however much that dropped.
  indices:
    entropy_m: 2
    entropy_r_sd: 0.2
    min_usable_pct: 0
    min_usable_strict_pct: 0
    max_corrected_pct: 100
