"""From an ECG to labelled beats and signal quality."""
