"""Counting things, and quoting the user's text, in messages."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """One name or cell, cut short: a cell can hold a whole document."""
    line = " ".join(str(text)[:200].split())
    return f"'{line if len(line) <= 60 else line[:57] + '...'}'"


def listed(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def numbered(noun: str, numbers: Iterable[int], most: int = 5) -> str:
    """As in "row 3" and "rows 1, 2, 7"."""
    numbers = list(numbers)
    shown = ", ".join(str(number) for number in numbers[:most])
    more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return f"{noun}{'' if len(numbers) == 1 else 's'} {shown}{more}"


def some_of(count: int, total: int, noun: str) -> str:
    whole = counted(total, noun)
    return f"the {whole}" if count == total else f"the {count:,} strongest of {whole}"


def joined(texts: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = texts
    return f"{', '.join(others)} and {last}" if others else last


def continued(sentence: str) -> str:
    """To follow a comma or a colon."""
    return sentence[:1].lower() + sentence[1:]


def shared_start(names: list[str]) -> str:
    """The longest text with which all begin."""
    first, last = min(names, default=""), max(names, default="")
    return first[: next((at for at, it in enumerate(first) if it != last[at]), len(first))]
