"""The way to an MQTT broker, the waveform's form on it, and the source `mqtt://HOST:PORT/BED`."""
