"""The report of a cohort: its words, tables and figures."""
