# The group values that each preset's study published, an item a group: [mean, SD], or
# [median, first quartile, third quartile], or [median], or null where the table cannot be read.
# A row is an index, PART.INDEX, or the area of a curve as CURVE FIRST-LAST.
# `notes` stand beside their rows. docs/reference/studies.md says which values are left out, and why.
supine:
  population: 21 men lying at rest; 10 on β-blockers on the second and the seventh day after an acute
    infarction, and 11 healthy
  groups: [10 on day 2 after infarction, on day 7, 11 healthy]
  rows:
    rmssd_ms: [[10.37], [19.95], [24.81]]
    rmsm_ms: [[23.47], [31.96], [43.79]]
    # The study has these two as fractions.
    lf_nu: [[79], [79], [62]]
    hf_nu: [[20], [20], [37]]
    lf_hf: [[3.87], [3.94], [1.65]]
    apen: [[1.01], [1.24], [1.31]]

walk:
  population: 83 men, at rest and in a six-minute walk; 30 after an acute infarction, 30 with
    chronic ischaemic heart disease and 23 healthy
  groups: [30 after infarction, 30 with chronic ischaemia, 23 healthy]
  rows:
    rest.mean_hr_bpm: [[61, 57, 67], [65, 57, 74.75], [72, 65, 76.75]]
    rest.sdnn_ms: [[33.5, 22.3, 39.75], [28, 21.5, 38.75], [60, 41.5, 72.5]]
    rest.rmssd_ms: [[20.6, 15.65, 29], [16.1, 10.12, 23.8], [33, 24.35, 42.48]]
    rest.lf_hf: [[1.5, 0.83, 2.5], [3.15, 1.3, 5], [4.4, 3.12, 5.42]]
    rest.ac_ms: [[-5.8, -8.1, -4.05], [-5.75, -8.15, -4.42], [-14.7, -18.6, -9.9]]
    rest.dc_ms: [[5.5, 4.18, 7.25], [5.5, 3.9, 7.27], [14.3, 11.85, 19.75]]
    walk.mean_hr_bpm: [[72, 67.25, 81.25], [72, 62, 86.5], [102, 93, 112.5]]
    walk.sdnn_ms: [[22, 18.5, 30], [30, 22, 34], [35, 26.25, 38]]
    walk.rmssd_ms: [[16, 10.8, 21.75], [11.9, 8.1, 25.6], [9.2, 5.4, 17.2]]
    walk.lf_hf: [[1.6, 1, 2.3], [2.9, 1.8, 5], [5.2, 3.78, 7.9]]
    walk.ac_ms: [null, [-3.6, -4.9, -2.6], [-3.2, -5.1, -2.55]]
    walk.dc_ms: [[3.8, 3.15, 5.1], [3.9, 2.5, 6.3], [3.9, 2.6, 5.65]]

daytime-4h:
  population: 42 controls, and 27 patients followed for a year from an anterior ST-elevation
    infarction (STEMI), over four daytime hours
  groups: [42 controls, 27 in acute STEMI, 3 months on, 6 months on, 12 months on]
  rows:
    mean_nn_ms: [[823, 746, 903], [725, 684, 838], [763, 691, 837], [789, 710, 879], [789, 697, 902]]
    sdnn_ms: [[85, 73, 107], [52, 42, 73], [84, 62, 99], [81, 66, 101], [91, 63, 125]]
    pnn20_pct: [[30.1, 18.9, 40.7], [22.3, 15.4, 38.3], [23.6, 14.8, 40.4], [21.1, 16.3, 37.9],
                [31.1, 12.1, 40.2]]
    pnn50_pct: [[3.1, 1.6, 7.7], [2, 1.4, 6.8], [3.7, 1.2, 6.6], [2.9, 1.1, 6.6], [4.6, 1.8, 9.6]]
    lf_ms2: [[199, 123, 288], [108, 71, 260], [201, 68, 265], [147, 54, 299], [168, 90, 369]]
    hf_ms2: [[98, 51, 209], [74, 45, 148], [146, 40, 202], [96, 38, 190], [137, 74, 248]]
    lf_hf: [[1.52, 1.1, 3.36], [1.55, 1.04, 2.78], [1.42, 0.98, 2.01], [1.68, 1.24, 2.17],
            [1.3, 0.95, 2.14]]
    dfa_alpha1: [[0.99, 0.85, 1.2], [0.99, 0.81, 1.1], [0.9, 0.81, 0.98], [0.98, 0.89, 1.1],
                 [0.85, 0.78, 1.01]]
    dfa_alpha2: [[1.08, 1.04, 1.11], [0.98, 0.89, 1.04], [1.07, 1.01, 1.11], [1.09, 1.03, 1.13],
                 [1.11, 1.01, 1.16]]
    mse_slope_1_5: [[0.061, 0.03, 0.084], [0.019, -0.021, 0.049], [0.032, -0.005, 0.06],
                    [0.034, -0.015, 0.054], [0.031, -0.017, 0.057]]
    mse_area_1_5: [[4.54, 3.9, 4.93], [4.93, 3.54, 5.68], [3.97, 3.09, 4.36], [3.82, 3.38, 4.52],
                   [3.98, 3.59, 4.23]]
    mse_area_6_20: [[19.6, 18.3, 21.3], [18.9, 17.1, 23.3], [18.3, 15.1, 19.7], [17.6, 16.1, 19.7],
                    [17.3, 15.6, 19]]
  notes:
    lf_ms2: &higher Healthy people in public Holter records have far higher values than this
      study's controls
    lf_hf: *higher
    dfa_alpha1: *higher

circadian:
  population: Holter days of 189 healthy people, and of 61 patients soon after an acute
    infarction and again before discharge
  groups: [189 healthy, 61 at 24–48 h after infarction, 5–10 days after]
  rows:
    lambda_day: [[0.28, 0.23, 0.33], [0.32, 0.25, 0.39], [0.28, 0.23, 0.35]]
    lambda_night: [[0.54, 0.13], [0.4, 0.14], [0.48, 0.14]]
    lambda_ratio: [[0.57, 0.42, 0.81], [0.8, 0.57, 1.18], [0.6, 0.45, 0.79]]
    day.mean_nn_ms: [[732, 119], [782, 113], [844, 124]]
    night.mean_nn_ms: [[931, 151], [880, 144], [1005, 127]]

multiday:
  population: Holter records of one day or seven, from 72 healthy people aged 20 to 76 and from
    patients with heart failure
  groups: ["72 healthy, 1 day", "44 with heart failure, 1 day", "73 with heart failure, 7 days",
           "14 with heart failure and AF, 7 days"]
  rows:
    mse 5-19: [[9.66, 2.75], [9.47, 3.52], [10.22, 2.63], [12.89, 4.89]]
    mse 20-100: [[52.37, 11.88], [56.45, 18.23], [56.63, 12.44], [52.34, 18.03]]
    mse 1-100: [[65.02, 15.27], [68.51, 22.3], [69.8, 15.53], [70.16, 24.51]]
    mti 1-4: [[0.2, 0.14], [0.09, 0.09], [0.16, 0.13], [0.04, 0.04]]
    mti 5-19: [[4.41, 2.37], [1.95, 1.79], [3.13, 2.17], [0.72, 1.61]]
    mti 20-100: [[43.54, 27.76], [50.46, 35.72], [42.78, 25.18], [19.74, 50.62]]
    mti 1-100: [[48.71, 29.77], [52.77, 36.54], [46.47, 26.29], [20.6, 52.31]]
    mfs_area: [[0.27, 0.09], [0.32, 0.41], [0.48, 0.91], [0.25, 0.12]]
