import re

from benchmarks.pca import profile
from benchmarks.timing import khan
from poi_core import SparsePCA


def test_the_profile_finds_each_part_of_a_fit():
    summary = profile(SparsePCA(3, n_variables=55).fit, khan()[0])
    assert re.fullmatch(r"[1-9][\d,]* steps: [a-z ]+ \d+%(, [a-z ]+ \d+%){7}", summary)
