"""What a visitor last asked of a live panel."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from poi_ui.visit.memory import tab_memory

Setting = tuple[str, float]
"""One way to state a penalty and its value, such as ("n_variables", 20)."""

_VIEW, _HELD_OUT = "view.", "held_out"
_MOST_CHOICES, _LONGEST = 12, 60


@dataclass
class Position:
    """What a visitor last asked of one panel. With no mark and no setting, the page chooses."""

    identity: str | None = None
    setting: Setting | None = None
    mark: str | None = None
    held_out: bool = False
    #: The axes, chart tabs and enlarged views that differ from the first, in the panel's words.
    view: dict[str, str] = field(default_factory=dict)
    answered: str | None = None
    shown: Setting | None = None
    #: Whether the setting or mark is newer than the page's recipe.
    is_moved: bool = False
    #: Why the last setting was refused. It is shown until the next.
    problem: str = ""

    def take(self, request: Mapping[str, Any]) -> None:
        self.answered, self.held_out = request["token"], request["heldOut"]
        self.view = _checked_view(request.get("view", self.view))
        if request["setting"]:
            self.setting, self.mark = tuple(request["setting"]), request["mark"]
            self.is_moved, self.problem = True, ""

    def view_link(self) -> dict[str, str]:
        link = {_VIEW + name: value for name, value in self.view.items()}
        return link | ({_HELD_OUT: "true"} if self.held_out else {})

    def follow(self, link: Mapping[str, Any]) -> None:
        self.held_out = str(link.get(_HELD_OUT)).lower() == "true"
        named = {k.removeprefix(_VIEW): v for k, v in link.items() if k.startswith(_VIEW)}
        self.view = _checked_view(named)


def is_of_view(name: str) -> bool:
    """Whether a name in a link says how the fit is looked at, rather than which fit it is."""
    return name == _HELD_OUT or name.startswith(_VIEW)


def position_of(key: str) -> Position:
    return tab_memory().setdefault(f"{key}.position", Position())


def _checked_view(view: Mapping[str, Any]) -> dict[str, str]:
    names = sorted(name for name in view if re.fullmatch(r"[a-z0-9_]{1,20}", name))
    return {name: str(view[name])[:_LONGEST] for name in names[:_MOST_CHOICES]}
