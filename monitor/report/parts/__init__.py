"""The sections, tables and figures that several reports have."""
