"""Heart-rate variability indices, in batch and over sliding windows."""
