"""Signal processing: no I/O, clock, thread or Qt."""

__all__: list[str] = []
