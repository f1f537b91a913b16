"""Stacks as text. Only names from the code get through, since any value could be a patient's."""

import re
import sysconfig
import traceback
from pathlib import Path

_MOST_FRAMES = 100
_MOST_EXCEPTIONS = 10
_ROOTS = [sysconfig.get_path("stdlib"), str(Path(__file__).parents[3])]

_DUMPED_FRAME = re.compile(r' +File "(.*)", line (\d+|\?+) in (\S+)')
_DUMPED_CAUSE = re.compile(r"(Fatal Python error|Windows fatal exception): [\w -]+")
_DUMPED_THREAD = re.compile(r"(Current thread|Thread|Stack) ")


def exception_stack(error: BaseException) -> str:
    """The types and frames of an exception, of its causes and of a group's members."""
    lines: list[str] = []
    waiting: list[tuple[str, BaseException]] = [("", error)]
    for _ in range(_MOST_EXCEPTIONS):
        if not waiting:
            break
        relation, each = waiting.pop(0)
        kind = f"{type(each).__module__}.{type(each).__qualname__}".removeprefix("builtins.")
        lines.append(f"{relation}{kind} (most recent call last)")
        for frame, line in list(traceback.walk_tb(each.__traceback__))[-_MOST_FRAMES:]:
            lines.append(_frame(frame.f_code.co_filename, str(line), frame.f_code.co_qualname))
        if cause := each.__cause__ or each.__context__:
            waiting.append(("After ", cause))
        if isinstance(each, BaseExceptionGroup):
            waiting += [("With ", member) for member in each.exceptions]
    return "\n".join(lines)


def dumped_stack(dump: str) -> str:
    """The same of what faulthandler wrote, which names folders and may name threads."""
    lines = []
    for line in dump.splitlines():
        if frame := _DUMPED_FRAME.fullmatch(line):
            lines.append(_frame(*frame.groups()))
        elif _DUMPED_CAUSE.fullmatch(line):
            lines.append(line)
        elif thread := _DUMPED_THREAD.match(line):
            lines.append(f"{thread[1]} (most recent call first)")
    return "\n".join(lines)


def _frame(file: str, line: str, function: str) -> str:
    return f"  {_module_file(file)}, line {line}, in {function}"


def _module_file(file: str) -> str:
    """Its path within its package, as the folders above may name the user."""
    if re.fullmatch(r"<(frozen [\w.]+|string)>", file):
        return file
    file = _as_dumped(file)
    if packaged := re.fullmatch(r".*/(?:site|dist)-packages/(.+)", file):
        return packaged[1]
    for root in map(_as_dumped, _ROOTS):
        inside = file[len(root) + 1 :]
        if file.lower().startswith(f"{root.lower()}/") and re.fullmatch(r"[\w/]+\.py", inside):
            return inside
    return "<another file>"


def _as_dumped(path: str) -> str:
    """faulthandler escapes whatever is not ASCII."""
    return path.encode("ascii", "backslashreplace").decode().replace("\\", "/")
