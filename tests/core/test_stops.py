import numpy as np
import pytest

from poi_core.selection.spacing import place_stops


def smooth(value):
    return round(5000 ** (1 - value))


def test_counts_fall_evenly_on_a_log_scale():
    counts = np.array([smooth(value) for value in place_stops(smooth, 2, None)])
    assert counts[0] == 5000 and counts[-1] <= 2
    assert len(set(counts)) == 40
    assert (counts[:-1] / counts[1:])[counts[1:] > 10].max() < 1.35


@pytest.mark.parametrize("edge", np.random.default_rng(0).uniform(0.1, 0.5, 10).round(4))
def test_a_jump_in_the_count_does_not_draw_stops_that_look_alike(edge):
    """Before a fixed point vanishes its count still drifts, as the root of the distance."""

    def count_at(value):
        if value < edge:
            return round(10_000 + 10_000 * np.sqrt(edge - value))
        return smooth(value)

    counts = [count_at(value) for value in place_stops(count_at, 2, None)]
    assert sum(10_000 <= count < 11_000 for count in counts) <= 4  # the halvings a gap may waste
    assert len(set(counts)) == 40
