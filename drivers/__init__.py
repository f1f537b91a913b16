"""Sources of ECG and intervals. Each yields the chunks of `drivers.stream`."""

__all__: list[str] = []
