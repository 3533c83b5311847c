"""Ten visitors at once, each with a table of their own, reloading the page as they go."""

import time

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser, Page, expect

from benchmarks.timing import Row, row
from tests.browser.harness import running_browser, running_server, watch
from tests.browser.panel import count, type_into, wait_for_panel
from tests.browser.steps import click, downloaded, pick, upload

VISITORS, ROUNDS = 10, 5
SHAPE = (60, 3000)
_PATIENCE = 300_000


def run() -> list[Row]:
    expect.set_options(timeout=_PATIENCE)
    with running_server() as server, running_browser() as browser:
        process, problems, pages = psutil.Process(server.pid), [], []
        for _ in range(VISITORS):
            pages.append(_visitor(browser, server.address))
            problems.append(watch(pages[-1], server.address))
        memory, seconds, mixed = [process.memory_info().rss], [], 0
        for turn in range(ROUNDS):
            waited, wrong = _everyone_uploads(pages, turn)
            seconds.append(waited)
            mixed += wrong
            memory.append(process.memory_info().rss)
        for page in pages:
            click(page, "button", "Forget my data")
            expect(page.get_by_text("Your data are forgotten")).to_be_visible()
        time.sleep(5)
        left = process.memory_info().rss
    errors = sum(map(len, problems))
    megabytes = ", ".join(f"{each / 1e6:,.0f}" for each in memory)
    return [
        row(
            f"{VISITORS} visitors, {ROUNDS} rounds of {SHAPE[0]} × {SHAPE[1]:,} uploads, "
            "with two reloads a round",
            "no error, no mixed-up data, nothing lost",
            f"{errors} errors, {mixed} of {VISITORS * ROUNDS} downloads wrong; "
            f"all ten finished after {np.median(seconds):.0f} s (median round)",
            errors == mixed == 0,
        ),
        row(
            "Server memory at the start and after each round",
            "bounded: the last round adds under 10%",
            f"{megabytes} MB; {left / 1e6:,.0f} MB after all ten are forgotten",
            memory[-1] < 1.1 * memory[-2],
        ),
    ]


def _visitor(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(_PATIENCE)
    page.goto(f"{address}/LDA?data=wine")
    wait_for_panel(page)
    return page


def _everyone_uploads(pages: list[Page], turn: int) -> tuple[float, int]:
    """The wait until all have their result, and how many got variables that are not theirs."""
    numbers = range(turn * VISITORS, (turn + 1) * VISITORS)
    files, start = [_table(number) for number in numbers], time.perf_counter()
    for page, content in zip(pages, files, strict=True):
        upload(page, f"round {turn}.csv", content)
    for page in pages:  # most are still fitting
        expect(page.get_by_role("combobox", name="Data")).to_have_value(f"round {turn}.csv")
        page.reload(wait_until="commit")
    for page, number in zip(pages, numbers, strict=True):
        expect(page.locator(".ytick", has_text=f"t{number}_").first).to_be_visible()
        wait_for_panel(page)
    waited, wrong = time.perf_counter() - start, 0
    for page, number in zip(pages, numbers, strict=True):
        type_into(page, "Number of variables", 3)
        page.reload()
        wait_for_panel(page)
        table = downloaded(page, page.get_by_role("button", name="Download CSV"))
        names = set(pd.read_csv(table.path()).iloc[:, 0])
        wrong += count(page) != 3 or names != {f"t{number}_{3 * number + j}" for j in range(3)}
        if turn:
            _remove(page, f"round {turn - 1}.csv")
    return waited, wrong


def _remove(page: Page, name: str) -> None:
    """So each visitor has two uploads listed at a time."""
    pick(page, "Data", name)
    wait_for_panel(page)
    click(page, "button", "Remove")
    expect(page.get_by_role("combobox", name="Data")).not_to_have_value(name)
    wait_for_panel(page)


def _table(number: int) -> bytes:
    """Its names, and the three variables that carry its signal, are its own."""
    values, classes = np.random.default_rng(number).standard_normal(SHAPE), np.arange(SHAPE[0]) % 2
    values[:, 3 * number : 3 * number + 3] += 4 * classes[:, None]
    frame = pd.DataFrame(values.round(4)).add_prefix(f"t{number}_")
    return frame.assign(group=np.array(["a", "b"])[classes]).to_csv(index=False).encode()
