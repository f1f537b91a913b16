"""The `.hrvmon` file. docs/recordings.md defines the format."""
