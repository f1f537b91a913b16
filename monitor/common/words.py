"""Words that the windows, the terminal and the reports all use."""

DISCLAIMER = "Not a certified medical device. It shows measurements and gives no diagnosis."
NO_VALUE = "–"


def plural(count: int, noun: str) -> str:
    return noun if count == 1 else f"{noun}s"


def count_text(count: int, noun: str) -> str:
    return f"{count} {plural(count, noun)}"


def stopwatch_text(seconds: float) -> str:
    """The whole seconds that have passed, as in 0:01:05."""
    minutes, second = divmod(int(max(seconds, 0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def length_text(seconds: float) -> str:
    """The two largest units, as in 2 h 5 min."""
    if seconds < 9.95:
        return f"{round(seconds, 1):g} s"
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    parts = [(hours // 24, "d"), (hours % 24, "h"), (minute, "min"), (second, "s")]
    first = next(i for i, (count, _) in enumerate(parts) if count)
    return " ".join(f"{count} {unit}" for count, unit in parts[first : first + 2] if count)
