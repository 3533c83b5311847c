"""How long a visit lasts, and how much memory all visits may hold."""

import math
import os

IDLE_VARIABLE, MEMORY_VARIABLE = "POI_EXPLORER_IDLE_MINUTES", "POI_EXPLORER_MEMORY_MB"
OWN_COMPUTER_MINUTES, SHARED_MINUTES = 3 * 24 * 60, 2 * 60
_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_UNITS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_ASSUMED_MEMORY = 8e9


def idle_minutes() -> float:
    import streamlit as st  # slow, and the command's --help has no need of it

    is_own = st.get_option("server.address") in _LOOPBACK
    return _stated(IDLE_VARIABLE) or (OWN_COMPUTER_MINUTES if is_own else SHARED_MINUTES)


def idle_time() -> str:
    """Such as "2 hours"."""
    seconds = 60 * idle_minutes()
    unit = next((unit for unit, length in _UNITS.items() if seconds % length == 0), "second")
    count = seconds / _UNITS[unit]
    return f"{count:,g} {unit}{'' if count == 1 else 's'}"


def memory_budget() -> int:
    """In bytes."""
    return int(1e6 * _stated(MEMORY_VARIABLE) or _physical_memory() / 2)


def positive_number(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def _stated(variable: str) -> float:
    text = os.environ.get(variable)
    try:
        return positive_number(text) if text else 0
    except ValueError:
        raise SystemExit(f"{variable} must be a number above 0, not {text!r}.") from None


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows
        return _ASSUMED_MEMORY
