import numpy as np
import pytest
from analysis.made_up_runs import PRIOR, meeting, room
from PIL import Image, ImageColor

from tom_planner.analysis import animation
from tom_planner.analysis.animation import write_animation
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.levels import LEVEL_COLOURS
from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.types import Decision, RobotState


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "_MOST_PICTURES", 12)
    return tmp_path / "run.gif"


def where(gif, number, colour):
    """The columns of the pixels of one colour."""
    gif.seek(number)
    return np.nonzero((np.array(gif.convert("RGB")) == ImageColor.getrgb(colour)).all(axis=2))[1]


def test_the_robot_moves_and_the_inferred_level_takes_over(path):
    write_animation(meeting("Zoë\n行人", map=room()), path)
    with Image.open(path) as gif:
        assert (gif.n_frames, gif.info["loop"]) == (12, 0)
        first, last = (where(gif, number, "#1b2533") for number in (0, 11))
        assert np.median(first[first < 480]) < 100 < 380 < np.median(last[last < 480])
        early, late = ([len(where(gif, n, c)) for c in LEVEL_COLOURS[:2]] for n in (0, 11))
    assert early[0] == pytest.approx(early[1], rel=0.2)
    assert late[1] > 3 * late[0]


def test_the_robot_is_drawn_as_its_footprint(path):
    lengths = []
    for footprint in "", "[[0.9, 0.3], [0.9, -0.3], [-0.9, -0.3], [-0.9, 0.3]]":
        write_animation(meeting(footprint=footprint), path)
        with Image.open(path) as gif:
            ink = where(gif, 11, "#1b2533")
        lengths.append(np.ptp(np.flatnonzero(np.bincount(ink[ink < 480]) > 10)))
    assert lengths[1] == pytest.approx(3 * lengths[0], rel=0.25)


def test_pictures_are_dropped_until_it_is_small_enough(path, monkeypatch):
    write_animation(meeting(), path)
    limit = path.stat().st_size - 1
    monkeypatch.setattr(animation, "MAX_BYTES", limit)
    write_animation(meeting(), path)
    with Image.open(path) as gif:
        assert gif.n_frames == 6
    assert path.stat().st_size < limit


def test_no_step_is_refused_and_one_step_is_a_still(path):
    recording = Recording("Short", None, PlannerConfig(max_level=6))
    with pytest.raises(InputError, match="no steps"):
        write_animation(recording, path)
    recording.add(0.0, RobotState(0, 0, 0), Decision(0, 0, "idle"), PRIOR)
    write_animation(recording, path)
    with Image.open(path) as gif:
        assert gif.n_frames == 1
