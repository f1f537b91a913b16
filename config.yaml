# Every hrvmon setting, at its default. No such file is needed. To change a setting, put it in a
# file of your own and pass that with --config, or save it where `hrvmon config --path` says.

# When alarms are raised.
alarms:
  # The limits of every bed.
  limits:
    # Seconds with no beat. This alarm cannot be switched off.
    asystole_s: 4.0
    # Seconds with no beat that make a pause. At asystole_s or above, there is no such alarm.
    pause_s: 3.0
    # Alarm under this rate, over five beats.
    bradycardia_bpm: 40.0
    # Alarm over this rate, over 13 beats.
    tachycardia_bpm: 140.0
    # The same with high priority. It is never above bradycardia_bpm.
    extreme_bradycardia_bpm: 30.0
    # The same with high priority. It is never under tachycardia_bpm.
    extreme_tachycardia_bpm: 180.0
    # Five ventricular beats in a row are a tachycardia over this rate.
    vt_bpm: 100.0
    # Five early beats in a row, not ventricular, are a tachycardia over this rate.
    svt_bpm: 150.0
    # Alarm at more ventricular beats than this in a minute.
    ectopy_per_min: 10
    # Alarm when a lead's ST level has been so far from its baseline for a minute.
    st_change_mv: 0.1
    # Alarm when QTc has been over this for five minutes.
    qtc_ms: 500.0
    # The same when it has been so far over its baseline.
    qtc_rise_ms: 60.0
    # With an oximeter, alarm after ten seconds under this.
    low_spo2_pct: 90.0
    # Correct QT by Bazett's formula in place of Fridericia's.
    qtc_bazett: false
    # The patient has a pacemaker: wide beats on time are paced ones, and indices are withheld.
    paced: false
    # Each of these switches the alarm of its name. High-priority alarms have no switch.
    bradycardia: true
    # The rate is over tachycardia_bpm.
    tachycardia: true
    # No beat for pause_s.
    pause: true
    # SpO₂ is under low_spo2_pct.
    low_spo2: true
    # Three or four ventricular beats in a row, over vt_bpm.
    nsvt: true
    # Six or more ventricular beats in a row, under vt_bpm.
    ventricular_rhythm: true
    # Supraventricular tachycardia, over svt_bpm.
    svt: true
    # The ST level has moved by st_change_mv.
    st_change: true
    # QTc is over qtc_ms, or has risen by qtc_rise_ms.
    long_qtc: true
    # Atrial fibrillation. Without the alarm, indices are still withheld in it.
    af: true
    # More ventricular beats than ectopy_per_min.
    frequent_ectopy: true
    # A ventricular beat on the T wave. This and the next three are counted even while off.
    r_on_t: false
    # Two ventricular beats in a row.
    couplet: false
    # Every second beat is ventricular.
    bigeminy: false
    # Every third beat is ventricular.
    trigeminy: false
  # The limits with --exercise, as in a walk test.
  exercise:
    # Seconds with no beat. This alarm cannot be switched off.
    asystole_s: 4.0
    # Seconds with no beat that make a pause. At asystole_s or above, there is no such alarm.
    pause_s: 3.0
    # Alarm under this rate, over five beats.
    bradycardia_bpm: 40.0
    # Alarm over this rate, over 13 beats.
    tachycardia_bpm: 180.0
    # The same with high priority. It is never above bradycardia_bpm.
    extreme_bradycardia_bpm: 30.0
    # The same with high priority. It is never under tachycardia_bpm.
    extreme_tachycardia_bpm: 220.0
    # Five ventricular beats in a row are a tachycardia over this rate.
    vt_bpm: 100.0
    # Five early beats in a row, not ventricular, are a tachycardia over this rate.
    svt_bpm: 150.0
    # Alarm at more ventricular beats than this in a minute.
    ectopy_per_min: 10
    # Alarm when a lead's ST level has been so far from its baseline for a minute.
    st_change_mv: 0.2
    # Alarm when QTc has been over this for five minutes.
    qtc_ms: 500.0
    # The same when it has been so far over its baseline.
    qtc_rise_ms: 60.0
    # With an oximeter, alarm after ten seconds under this.
    low_spo2_pct: 85.0
    # Correct QT by Bazett's formula in place of Fridericia's.
    qtc_bazett: false
    # The patient has a pacemaker: wide beats on time are paced ones, and indices are withheld.
    paced: false
    # Each of these switches the alarm of its name. High-priority alarms have no switch.
    bradycardia: true
    # The rate is over tachycardia_bpm.
    tachycardia: true
    # No beat for pause_s.
    pause: true
    # SpO₂ is under low_spo2_pct.
    low_spo2: true
    # Three or four ventricular beats in a row, over vt_bpm.
    nsvt: true
    # Six or more ventricular beats in a row, under vt_bpm.
    ventricular_rhythm: true
    # Supraventricular tachycardia, over svt_bpm.
    svt: true
    # The ST level has moved by st_change_mv.
    st_change: true
    # QTc is over qtc_ms, or has risen by qtc_rise_ms.
    long_qtc: true
    # Atrial fibrillation. Without the alarm, indices are still withheld in it.
    af: true
    # More ventricular beats than ectopy_per_min.
    frequent_ectopy: true
    # A ventricular beat on the T wave. This and the next three are counted even while off.
    r_on_t: false
    # Two ventricular beats in a row.
    couplet: false
    # Every second beat is ventricular.
    bigeminy: false
    # Every third beat is ventricular.
    trigeminy: false
  # Limits that differ for a bed, by its name, at rest and in exercise alike. For example:
  # beds:
  #   bed-3: {bradycardia_bpm: 35, af: false}
  beds: {}
  # Alarm at or under this charge.
  low_battery_pct: 15

# How the indices are computed.
indices:
  # Take the mean difference out of RMSSD, as Kubios 3.1 does; only a steep trend shows it.
  rmssd_about_mean: false
  # The spectrum: welch, burg (autoregressive) or lomb (Lomb-Scargle).
  spectrum: welch
  # The order of the autoregressive model.
  ar_order: 16
  # Where the VLF band begins.
  vlf_from_hz: 0.003
  # Where VLF ends and LF begins.
  lf_from_hz: 0.04
  # Where LF ends and HF begins.
  hf_from_hz: 0.15
  # Where HF ends. Raise it for exercise, when breathing passes 24 a minute.
  hf_to_hz: 0.4
  # The smallest and the largest box of DFA α1.
  dfa_short_beats: [4, 11]
  # The smallest and the largest box of DFA α2.
  dfa_long_beats: [11, 64]
  # AC and DC leave out anchors that change by more than this; null leaves out none.
  anchor_limit_pct: 5.0
  # The length of the patterns that ApEn and SampEn compare.
  entropy_m: 2
  # Their tolerance, as a fraction of SDNN.
  entropy_r_sd: 0.2
  # With a smaller share of usable beats, all indices are withheld.
  min_usable_pct: 70.0
  # With a smaller share, the spectrum, DFA and entropy are withheld.
  min_usable_strict_pct: 85.0
  # When cleaning corrected a larger share of the intervals, all indices are withheld.
  max_corrected_pct: 20.0
  # Withhold an index that the beats which may or may not be sinus could move too far.
  withhold_doubtful: true

# Low-priority notices that an index has stayed beyond a limit. They diagnose nothing.
advisories:
  # Deceleration capacity.
  low_dc:
    # Whether it is given at all.
    enabled: true
    # The key of the index.
    index: dc_ms
    # The index's window: short (5 minutes) or fast (2 minutes).
    window: short
    # Where the index must be: under, at_or_under, over or at_or_over the limit.
    when: at_or_under
    # In the index's unit.
    limit: 2.5
    # To clear the advisory, the index must come back past the limit by this much.
    hysteresis: 0.5
    # The index must stay there for this long, to raise the advisory and to clear it.
    for_s: 300.0
    # Judge the index only while the patient is at rest.
    at_rest: true
    # Where the limit comes from. It is shown with the advisory.
    source: 'Rizas et al., Europace 2018;20:f129: 2.5 ms, supine, after infarction'
  # The short-term scaling exponent.
  low_alpha1:
    # Whether it is given at all.
    enabled: true
    # The key of the index.
    index: dfa_alpha1
    # The index's window: short (5 minutes) or fast (2 minutes).
    window: short
    # Where the index must be: under, at_or_under, over or at_or_over the limit.
    when: under
    # In the index's unit.
    limit: 0.75
    # To clear the advisory, the index must come back past the limit by this much.
    hysteresis: 0.1
    # The index must stay there for this long, to raise the advisory and to clear it.
    for_s: 1800.0
    # Judge the index only while the patient is at rest.
    at_rest: true
    # Where the limit comes from. It is shown with the advisory.
    source: 'Huikuri et al., Circulation 2000;101:47: 0.75, over 24 hours, after infarction'
  # Advisories of your own, by name, with the same settings. For example:
  # more:
  #   low_sdnn: {index: sdnn_ms, when: under, limit: 20, hysteresis: 3, source: Ward protocol}
  more: {}
  # Over this heart rate the patient is not at rest.
  rest_bpm: 100.0
  # Nor while walking or moving more than this, where the device has an accelerometer.
  rest_g: 0.05
  # An advisory is cleared when its index was withheld, or the patient active, for this long.
  unjudged_s: 300.0

# The window.
display:
  # Height of the ECG when the window opens. A box of the grid is 5 mm.
  gain_mm_per_mv: 10.0
  # Speed of the sweep when the window opens.
  speed_mm_per_s: 25.0
  # Corner of the trace's baseline filter. 0.05 keeps the ST segment; 0.5 steadies exercise.
  baseline_hz: 0.05
  # The window whose indices are shown at first.
  window: short
  # Numbers leave the screen after this long without data, by the wall clock.
  silence_s: 5.0
  # Loudness of the alarms. At 0 the window says NO SOUND.
  alarm_volume_pct: 80
  # A medium or low rhythm alarm makes no sound if it returns so soon after acknowledgement.
  alarm_rest_s: 300.0
  # How often the sweep is drawn.
  frames_per_s: 30

# Bluetooth straps and serial recorders.
devices:
  # Pair with a strap before using it, rather than only when it asks.
  pair_first: false
  # Read the accelerometer of a Polar H10 or a Faros, for movement and walking cadence.
  accelerometer: true
  # Seconds to look for a strap before it counts as not found.
  search_s: 10.0
  # Other serial recorders, by the name that `protocol=` gives (see docs/reference/serial.md).
  layouts: {}

# Recordings of devices.
recording:
  # Where devices are recorded without --record-dir; null is `recordings` in the data folder.
  folder: null
  # Seconds between stored indices; 0 stores every report, which can double the size.
  indices_every_s: 10.0

# The broker of --mqtt, `hrvmon central` and mqtt:// sources (see docs/reference/ward.md).
mqtt:
  # The broker that the start window uses, as mqtts://USER@HOST. Commands are given their own.
  broker: null
  # Holds the password of the URL's user. The variable HRVMON_MQTT_PASSWORD comes first.
  password_file: null
  # The authority that signed the broker's certificate; null trusts those of the system.
  ca_file: null
  # This machine's certificate, for a broker that asks for one.
  cert_file: null
  # Its key, with no passphrase; null if it is in the certificate's file.
  key_file: null
  # Allow mqtt:// to other machines, although the network can then read and forge it all.
  allow_plain_text: false
  # The most beds that a central station shows.
  max_beds: 64

# Each bed's name and source, for `hrvmon monitor` and `hrvmon forward` with no source.
# beds:
#   ccu-1: "ble:Polar H10 0A1B2C3D"
#   ccu-2: "serial:COM3?protocol=olimex"
beds: {}

# The six-minute walk test.
walk:
  # The distance that one lap counts: one length of a corridor, or once round a circuit.
  course_m: 30.0
  # The rest before the walk. In the window, the walk waits for its button.
  rest_s: 300.0
  # The rest after it.
  recovery_s: 180.0
  # With an oximeter, the tester is told to stop the walk under this.
  stop_spo2_pct: 80.0

# The supine rest test.
rest:
  # Lying down before anything counts.
  settle_s: 600.0
  # The time from which the most stable 700 beats are taken.
  record_s: 900.0

# Your own presets for `hrvmon analyze`, by name. docs/reference/analyze.md has their fields.
# presets:
#   my-lab: {based_on: supine, smoothness_priors: 500, indices: {hf_to_hz: 0.5}}
presets: {}
