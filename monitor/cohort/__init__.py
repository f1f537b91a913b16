"""From a manifest of recordings to the tables and figures of a study."""
