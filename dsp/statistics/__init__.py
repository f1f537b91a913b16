"""Statistics of groups of subjects. Each value is one subject's; all tests are two-sided.

A function raises `NotMeasurableError`, with the reason, where the data give no answer at all. A
part of an answer that they do not give is None.
"""
