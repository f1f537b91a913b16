"""Kernels that tell rhythms apart."""
