"""How often the reader is wrong, and how often it doubts, on generated tables of no known program.

These seeds are kept for measuring: the tests use the first hundred.
"""

from collections import Counter

from benchmarks.timing import Row, row
from tests.tables.generated import FAULTS, generated, outcome

FIRST_SEED, CLEAN, EACH_FAULT = 70_000, 1_000, 100
MOST_FALSE_ALARMS, LEAST_RIGHT = 0.05, 0.9


def run() -> list[Row]:
    clean = Counter(outcome(generated(FIRST_SEED + seed)) for seed in range(CLEAN))
    right, doubted = clean["right"] + clean["right, with a doubt"], CLEAN - clean["right"]
    faulty = Counter(
        (outcome(generated(FIRST_SEED + seed, fault)), fault)
        for fault in FAULTS
        for seed in range(EACH_FAULT)
    )
    silent = {fault: count for (kind, fault), count in faulty.items() if kind == "silently wrong"}
    mended = sum(count for (kind, _), count in faulty.items() if kind.startswith("right"))
    return [
        row(
            f"{CLEAN:,} clean tables",
            f"{LEAST_RIGHT:.0%} right, none silently wrong, "
            f"at most {MOST_FALSE_ALARMS:.0%} doubted",
            f"{right / CLEAN:.1%} right, {clean['silently wrong']} silently wrong, "
            f"{(doubted - clean['silently wrong']) / CLEAN:.1%} doubted",
            right >= LEAST_RIGHT * CLEAN
            and not clean["silently wrong"]
            and doubted <= MOST_FALSE_ALARMS * CLEAN,
        ),
        row(
            f"{faulty.total():,} tables with one planted fault",
            "none silently wrong",
            f"{mended} mended, {sum(silent.values())} silently wrong"
            + "".join(f"; {count} with {fault!r}" for fault, count in silent.items()),
            not silent,
        ),
    ]
