"""The memory that all visits together may take."""

from poi_core import InputError
from poi_ui.lifetime.bounded import footprint
from poi_ui.lifetime.limits import memory_budget
from poi_ui.lifetime.owner import all_visits


class NoRoom(InputError):
    pass


def memory_in_use(*newcomers: object) -> int:
    """In bytes. Work on the samples that all visitors share is nobody's, and has its own bound."""
    visits = [visit for visit in all_visits() if visit.is_private]
    tabs = [tab for visit in visits for tab in list(visit.tabs.values())]
    claims = [claim for tab in tabs for claim in list(tab.claims.values()) if claim.source]
    held = [(visit.memory, visit.steps, visit.results) for visit in visits]
    return footprint([newcomers, held, [tab.memory for tab in tabs], claims], besides=visits)


def check_room(*newcomers: object) -> None:
    """Refuse what would take all visits past their budget. Nothing is ever evicted for it."""
    if (total := memory_in_use(*newcomers)) > (budget := memory_budget()):
        raise NoRoom(
            f"The server has no room for it: its visitors' data would take {total / 1e6:,.1f} MB "
            f"of memory, and the budget is {budget / 1e6:,g} MB. Remove a file that you no longer "
            "need, try again later, or have the server started with a larger --memory-mb."
        )
