import runpy
import sys
from pathlib import Path

import pytest
from PIL import Image

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "grid_world.py")


def test_a_low_estimate_does_not_confirm_itself():
    # Level 2 waits in one state only for λ from 1.44 to 1.57. Judged at any other λ it looks like
    # level 0, and the estimate settles near 1.1.
    low, high = runpy.run_path(EXAMPLE)["learn"](1.5, rounds=500, seed=0)[-1].interval(0.9)
    assert 1.25 < low < 1.5 < high


def test_it_runs_and_draws_its_plot(tmp_path, monkeypatch, capsys):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(sys, "argv", [EXAMPLE, "--rounds", "5", "--out", str(tmp_path / "a.png")])
    runpy.run_path(EXAMPLE, run_name="__main__")
    assert capsys.readouterr().out.count("estimate") == 3
    with Image.open(tmp_path / "a.png") as plot:
        assert plot.width > 500
