"""What a visitor last asked of a live panel."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from poi_ui.visit.memory import tab_memory

Setting = tuple[str, float]
"""One way to state a penalty and its value, such as ("n_variables", 20)."""


@dataclass
class Position:
    """What a visitor last asked of one panel. With no mark and no setting, the page chooses."""

    identity: str | None = None
    setting: Setting | None = None
    mark: str | None = None
    held_out: bool = False
    #: The axes and chart tabs that differ from the first ones, in the panel's own words.
    view: dict[str, str] = field(default_factory=dict)
    answered: str | None = None
    shown: Setting | None = None

    def take(self, request: Mapping[str, Any]) -> None:
        self.answered, self.held_out = request["token"], request["heldOut"]
        self.view = dict(request.get("view", self.view))
        if request["setting"]:
            self.setting, self.mark = tuple(request["setting"]), request["mark"]


def position_of(key: str) -> Position:
    return tab_memory().setdefault(f"{key}.position", Position())
