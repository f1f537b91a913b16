"""Kernels for records of many hours. The live windows never compile them."""
