from dataclasses import replace

import pytest
from driving.closed_loop import travel, walker

from tom_planner import Planner, PlannerConfig
from tom_planner.errors import InputError
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.calibration import Calibration
from tom_planner.reasoning import GammaBelief

# As released. Every later release must open this text.
VERSION_1 = """\
format: tom_planner calibration
version: 1
person: {comfort_distance: 0.8, effort: 1.5, look_ahead: 5.0, noise: 0.1}
prior: {shape: 6.0, rate: 3.0}
fit: {meetings: 12}
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "c.yaml").write_text(VERSION_1)
    return tmp_path / "c.yaml"


def test_version_1_opens_whole_and_is_saved_as_version_2(file):
    loaded = Calibration.load(file)
    person = PersonModel(comfort_distance=0.8, effort=1.5, look_ahead=5.0, noise=0.1)
    assert loaded == Calibration(person, GammaBelief(6, 3), {"meetings": 12})
    assert file.read_text() == VERSION_1
    brisk = replace(loaded, person=replace(person, sidestep_speed=0.3))
    brisk.save(file)
    assert "version: 2" in file.read_text() and Calibration.load(file) == brisk


def test_the_planner_takes_its_prior_unless_one_is_set(file):
    assert Planner(None, PlannerConfig(calibration=str(file))).belief.mean == 2
    assert Planner(None, PlannerConfig(calibration=str(file), prior_shape=5)).belief.mean == 5


def test_the_planner_takes_its_person_model(file):
    def blind(**config):
        planner = Planner(None, PlannerConfig(prior_shape=2, **config))
        return travel(planner, walker(7, 0.7, -1.2), seconds=4).decisions[-1].levels["0"][0]

    # Someone who was expected to react early and widely is sooner seen not to.
    assert blind(calibration=str(file)) > blind()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 3", "version 3"),
        ("version: 1", "version: 2", "must hold exactly.*sidestep_speed"),
        ("tom_planner calibration", "other", "not a file from"),
        ("effort: 1.5", "effort: -1", "effort must be"),
        ("effort", "efort", "must hold exactly"),
        ("rate: 3.0", "rate: soon", "rate"),
    ],
)
def test_a_bad_file_is_refused_by_name(file, old, new, message):
    file.write_text(VERSION_1.replace(old, new))
    with pytest.raises(InputError, match=f"c.yaml.*{message}"):
        Planner(None, PlannerConfig(calibration=str(file)))
