"""Lab Streaming Layer: the way to pylsl, and the source `lsl:NAME`."""
