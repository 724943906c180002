from pathlib import Path

import numpy as np
import pytest

from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.simulation.scenarios.file import BUILT_IN, load_scenario
from tom_planner.simulation.world import World

ROBOT = "version: 1\nrobot: {start: [0, 0], goal: [0, 3]}\n"
ROOM = "walls: [[[-2, -2], [2, -2], [2, 4], [-2, 4], [-2, -2]]]\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **options):
        (tmp_path / "scene.yaml").write_text(text, encoding)
        return load_scenario(tmp_path / "scene.yaml", **options)

    return load


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_scenario_needs_no_extra_and_follows_its_seed(name):
    first, again, other = (load_scenario(name, seed) for seed in (1, 1, 2))
    assert first.people == again.people != other.people
    assert "orca" not in {person.kind for person in first.people}
    assert World(first).contacts == 0


def test_the_least_scenario_faces_its_goal_on_an_open_floor(load):
    scenario = load(ROBOT)
    assert (scenario.map, scenario.people, scenario.goal) == (None, (), (0, 3))
    assert scenario.start.yaw == pytest.approx(np.pi / 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_is_read_however_it_was_saved(load, encoding):
    text = ROBOT + "title: Café\nplanner: {max_speed: 5e-1, max_level: 3}\n"
    scenario = load(text.replace("\n", "\r\n"), encoding)
    assert (scenario.title, scenario.config.max_speed, scenario.config.max_level) == (
        "Café",
        0.5,
        3,
    )


def test_a_map_and_tracks_are_found_beside_the_file(load, tmp_path):
    drawn = load(ROBOT + ROOM).map
    drawn.save(tmp_path / "room.yaml")
    (tmp_path / "tracks.csv").write_text("time,id,x,y\n10,a,1,0\n12,a,1,2\n10,b,0,0\n12,b,0,2\n")
    scenario = load(ROBOT + "map: room.yaml\ntracks: {file: tracks.csv, start: 1, leave_out: [b]}")
    assert np.array_equal(scenario.map.cells, drawn.cells)
    assert [(p.id, p.x, p.y) for p in World(scenario).crowd.people()] == [("a", 1, 1)]


def test_the_field_and_a_persons_manner_are_read(load):
    scenario = load(
        ROBOT + "base: {delay: 0.2}\ntracker: {occlusion: true, range: 5}\nlaser: {}\n"
        "people: [{route: [[1, 1], [5, 1]], manner: Late, wander: 0.1, stop_at: 2, stop_for: 3}]"
    )
    tracker, (person,) = scenario.tracker, scenario.people
    assert (scenario.base.delay, tracker.occlusion, tracker.range) == (0.2, True, 5)
    assert scenario.laser.beams == 360
    assert (person.manner, person.wander, person.stop_at, person.stop_for) == ("late", 0.1, 2, 3)


def test_zones_are_drawn_or_loaded_and_the_slower_of_two_holds(load, tmp_path):
    zones = "[{at: [0, 0], size: [2, 2], percent: 30}, {at: [1, 0], radius: 1, percent: 60}]"
    drawn = load(ROBOT + f"speed_zones: {zones}\nkeepout: [{{at: [5, 5], radius: 1}}]")
    places = [(0.5, 0), (1.5, 0), (1.9, 0.9)]
    assert Floor(drawn.speed_zones).occupancy(places).tolist() == [30, 60, 0]
    assert Floor(drawn.keepout).occupancy([(5, 5), (5.9, 5.9)]).tolist() == [100, 0]
    drawn.keepout.save(tmp_path / "mask.yaml")
    assert np.array_equal(load(ROBOT + "keepout: mask.yaml").keepout.cells, drawn.keepout.cells)


def test_a_mixture_is_half_blind_and_leaves_the_standing(load):
    text = ROBOT + "people: [{route: [[1, 1], [2, 2]]}, {kind: standing, route: [[3, 3]]}]"
    casts = [[p.kind for p in load(text, seed=s, people="mixed_all").people] for s in range(4)]
    assert casts == [[kind, "standing"] for kind in ("blind", "orca", "blind", "social_force")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "needs the line `version: 1`"),
        ("version: 2\nnovelty: 1", "needs a newer tom_planner"),
        ("version: 1", "robot is missing"),
        (ROBOT + "peple: []", "did you mean people"),
        (ROBOT + "people: [{route: [[1, .nan]]}]", r"people\[1\].route\[1\] must be a number"),
        (ROBOT + "people: [{route: [[1, 1]], kind: ghost}]", "kind must be one of blind"),
        (ROBOT + "people: [{route: [[1, 1]], id: 2}, {route: [[2, 2]]}]", "two people have the id"),
        (ROBOT + "people: [" + "{route: [[1, 1]]}," * 501 + "]", "over the limit of 500"),
        (ROBOT + "noise: 0,03", "with a decimal point"),
        (ROBOT + "planner: {max_speed: -1}", "max_speed must be from"),
        (ROBOT + "base: {delay: -1}", "base.delay must be from 0 to 5"),
        (ROBOT + "tracker: {fov: 240}", "tracker.fov must be from 0.1 to 6.3"),
        (ROBOT + "laser: {beams: 2.5}", "laser.beams must be a whole number"),
        (ROBOT + "laser: {min_range: 9}", "laser.min_range must be below"),
        (ROBOT + "laser: true", "laser must be a mapping of beams"),
        (ROBOT + "speed_zones: [{at: [0, 0], radius: 1}]", r"speed_zones\[1\].percent is missing"),
        (ROBOT + "keepout: [{at: [0, 0], size: [9000, 9000]}]", "use a map file"),
        (ROBOT + "obstacles: [{at: [0, 0], size: [9000, 1]}]", "put them on the map"),
        (ROBOT + "people: [{route: [[1, 1]], manner: rude}]", "manner must be one of"),
        (ROBOT + "people: [{route: [[1, 1]], stop_for: 2}]", "stop_at is missing"),
        (ROBOT + "map: absent.yaml", "absent.yaml"),
        (ROBOT + ROOM + "map: room.yaml", "not both"),
        (ROBOT + ROOM + "people: [{route: [[2, 0]]}]", "not on free floor"),
        (ROBOT + "furniture: [{at: [0, 0], radius: 1}]", "robot.start .* not on free floor"),
        (ROBOT + "walls: [[[1, 0], [9000, 0]]]", "use a map file"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_gets_one_line_that_names_the_cause(load, text, reason):
    with pytest.raises(InputError, match=reason) as raised:
        load(text)
    assert "scene.yaml" in str(raised.value)
    assert "\n" not in str(raised.value)


def test_an_unknown_name_lists_the_built_in_ones():
    with pytest.raises(InputError, match="corridor, doorway"):
        load_scenario("dorway")


def test_the_manuals_example_loads(load):
    manual = (Path(__file__).parents[2] / "docs" / "simulation.md").read_text("utf-8")
    scenario = load(manual.split("```yaml\n")[1].split("```")[0])
    assert [person.id for person in World(scenario).crowd.people()] == ["visitor"]
    assert (scenario.goal_yaw, scenario.config.max_speed) == (1.57, 0.8)
