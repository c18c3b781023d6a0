import pytest

from fuzz.server import fuzz


@pytest.mark.parametrize("seed", range(3), ids=["utf-8", "utf-16", "utf-32"])
def test_a_short_seeded_session(seed):
    fuzz(seed, documents=4, steps=5, solving=seed == 1)
