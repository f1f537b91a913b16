"""The Settings window: the few settings that matter at the bedside."""
