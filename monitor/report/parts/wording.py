"""Numbers in words, the same in every report."""

from collections.abc import Sequence

from monitor.common.words import NO_VALUE

BY_RATE = "*"


def quantity(value: float | None, unit: str = "", decimals: int = 0) -> str:
    if value is None:
        return NO_VALUE
    return f"{value:z,.{decimals}f}{'' if unit == '%' else ' '}{unit}".strip()


def share(pct: float | None) -> str:
    """Something is never rounded to nothing, nor most to all."""
    if pct is None or pct in (0, 100):
        return quantity(pct, "%")
    return "< 0.1%" if pct < 0.05 else "> 99.9%" if 99.95 <= pct < 100 else quantity(pct, "%", 1)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count or 'no':{',' if count else ''}} {one if count == 1 else many or one + 's'}"


def signed(value: float | None, decimals: int = 0, unit: str = "") -> str:
    if value is None:
        return NO_VALUE
    return f"{value:{'+' if round(value, decimals) else ''}z.{decimals}f}{unit}"


def change_text(before: float | None, after: float | None, decimals: int, *, by_rate: bool) -> str:
    """Of the values as they are printed, so that the reader's own subtraction agrees."""
    if before is None or after is None:
        return NO_VALUE
    return signed(round(after, decimals) - round(before, decimals), decimals) + BY_RATE * by_rate


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}{'.' * (not text.endswith(('.', '!', '?')))}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def shortened(text: str, most: int = 20) -> str:
    """On one line. The middle goes, since names often differ only at their ends."""
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most // 2]}…{line[1 - most // 2 :]}"
