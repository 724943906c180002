import numpy as np
import pytest

from tom_planner import PlannerConfig, RobotState
from tom_planner.analysis.calibrate.meetings import find_meetings
from tom_planner.cli import main
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.calibration import Calibration
from tom_planner.maps.floor import Floor
from tom_planner.simulation.pedestrians.hierarchy_walker import HierarchyWalker

TIMES = np.arange(0, 7, 0.1)


def line(x, y, vx):
    return np.column_stack([TIMES, x + vx * TIMES, y + 0 * TIMES])


def write_meetings(path, level, count=8):
    """People of one level, who each meet a robot that drives straight on."""
    random, rows = np.random.default_rng(level), ["time,id,x,y"]
    for meeting in range(count):
        walker = HierarchyWalker(Floor(), level, PlannerConfig())
        place, wanted = complex(10, random.uniform(-0.2, 0.2)), -random.uniform(0.9, 1.4)
        for t in TIMES:
            seen = place + complex(*random.normal(0, 0.01, 2))
            rows.append(f"{10 * meeting + t:.1f},robot,{t:.3f},0")
            rows.append(f"{10 * meeting + t:.1f},{meeting},{seen.real:.3f},{seen.imag:.3f}")
            place += 0.1 * walker.velocity(place, wanted, RobotState(t, 0, 0, 1.0), 0.1)
    path.write_text("\n".join(rows))
    return str(path)


def test_those_who_meet_are_both_players_but_companions_and_the_robot_are_not():
    tracks = {"a": line(0, 0, 1), "b": line(8, 0.3, -1), "c": line(0, 5, 1), "d": line(0, 5.6, 1)}
    assert [met.with_robot for met in find_meetings(tracks, "robot", PlannerConfig())] == [
        False,
        False,
    ]
    assert [met.with_robot for met in find_meetings(tracks, "a", PlannerConfig())] == [True]


@pytest.mark.slow
@pytest.mark.parametrize("level", [0, 1])
def test_it_tells_a_blind_crowd_from_one_that_yields(tmp_path, capsys, level):
    out = tmp_path / "new" / "people.yaml"
    assert main(["calibrate", write_meetings(tmp_path / "t.csv", level), "--out", str(out)]) == 0
    found = Calibration.load(out)
    ours, steady = found.fit["scores"].values()
    assert "constant velocity" in capsys.readouterr().out
    if level:
        assert found.prior.mean > 0.9 and 0.2 < found.person.comfort_distance < 0.4
        assert ours["log_likelihood"] > steady["log_likelihood"]
        assert ours["error_2s"] < steady["error_2s"]
    else:
        assert found.prior.mean < 0.5


def test_it_finds_the_speed_of_a_sidestep_and_leaves_what_is_held(tmp_path):
    out, held = tmp_path / "people.yaml", ["comfort_distance", "effort", "look_ahead"]
    table = write_meetings(tmp_path / "t.csv", 1)
    assert main(["calibrate", table, "--out", str(out), "--hold", *held]) == 0
    found = Calibration.load(out)
    assert all(getattr(found.person, name) == getattr(PersonModel(), name) for name in held)
    assert 0.19 < found.person.sidestep_speed < 0.27  # they step at 0.25, and the default pulls
    assert found.person.noise < PersonModel().noise and 0.8 < found.prior.mean < 1.5
    ours, steady = found.fit["scores"].values()
    assert ours["error_2s"] < 0.8 * steady["error_2s"]


def test_it_refuses_what_would_mislead_or_destroy(tmp_path, capsys):
    few = write_meetings(tmp_path / "few.csv", 0, count=2)
    for words, message in [
        (["--out", str(tmp_path)], "3 are needed"),
        (["--test", few], "both fitted to and tested on"),
        (["--out", few], "is never overwritten"),
    ]:
        assert main(["calibrate", few, *words]) == 1
        assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["few.csv"]
