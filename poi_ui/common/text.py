"""The user's text, escaped for the places where Streamlit would read it as markup."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds addresses, icons and arrows after it has undone the backslashes, so these
# patterns are broken with an invisible word joiner instead.
_FOUND_AFTER_ESCAPING = re.compile(
    r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?<=\S)(?=@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE
)


def plain_markdown(text: object) -> str:
    """For labels, captions, alerts and help. Select boxes and data frames need no escaping."""
    line = _FOUND_AFTER_ESCAPING.sub("\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)
