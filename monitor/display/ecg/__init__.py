"""Drawing an ECG on calibrated paper."""
