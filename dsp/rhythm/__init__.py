"""The rhythm that the beats or the waveform show."""
