"""Tables in Markdown, and putting them between a page's markers."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def filled(page: str, sections: dict[str, str]) -> str:
    """Replace what stands between ``<!-- name -->`` and ``<!-- end -->`` for each section."""
    for name, text in sections.items():
        place = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if place is None:
            raise LookupError(f"The page has no place marked <!-- {name} -->.")
        page = f"{page[: place.start(1)]}\n{text}\n\n{page[place.end(1) :]}"
    return page


def publish(page: Path, name: str, text: str) -> None:
    print(text, end="\n\n", flush=True)
    page.write_text(filled(page.read_text("utf-8"), {name: text}), "utf-8")
