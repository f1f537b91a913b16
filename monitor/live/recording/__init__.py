"""The output that keeps everything: one `.hrvmon` file a bed."""
