"""Quoting the user's text in messages."""

from collections.abc import Iterable


def quoted(text: object) -> str:
    """One name or cell, cut short: a cell can hold a whole document."""
    line = " ".join(str(text)[:200].split())
    return f"'{line if len(line) <= 60 else line[:57] + '...'}'"


def listed(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
