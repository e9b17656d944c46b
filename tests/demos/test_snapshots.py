from types import SimpleNamespace

import numpy as np
import pytest


def test_feeding_trails_swimming(demo, tmp_path):
    numbers = demo("snapshots").main(tmp_path, quick=True)
    assert 1 / 8 < numbers["delays"]["B", 5] < 1 / 4  # the low-Pe delay, grown with Pe
    assert all((tmp_path / name).is_file() for name, _ in numbers["figures"])


def test_the_delay_of_known_signals(demo):
    result = SimpleNamespace(speed=np.sin, uptake=lambda t: np.sin(t - 0.2 * np.pi) ** 2)
    assert demo("snapshots").delay(result) == pytest.approx(0.1, abs=1e-3)
