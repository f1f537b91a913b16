"""The `.hrvmon` file. docs/reference/recordings.md defines the format."""
