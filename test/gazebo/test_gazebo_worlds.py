import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from tom_planner.cli import main
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.simulation.conditions import FIELD_BASE
from tom_planner.simulation.gazebo import world as gazebo_world
from tom_planner.simulation.gazebo.run import RunOptions, prepare_run
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.simulation.scenarios.shapes import Box, Disc

WORLDS = Path(__file__).resolve().parents[2] / "worlds"
NAMES = ["corridor", "doorway", "furnished"]

# What gz-sim 8 calls each system that we use, and the parameters of it that its source reads.
LIMITS = {f"{end}_{axis}_acceleration" for end in ("min", "max") for axis in ("linear", "angular")}
WHEELS = {"left_joint", "right_joint", "wheel_separation", "wheel_radius"}
ODOMETRY = {"odom_topic", "tf_topic", "odom_frame", "robot_base_frame", "odom_publish_frequency"}
SYSTEMS = {
    "Physics": ("physics", set()),
    "UserCommands": ("user-commands", set()),
    "SceneBroadcaster": ("scene-broadcaster", set()),
    "Contact": ("contact", set()),
    "Sensors": ("sensors", {"render_engine"}),
    "DiffDrive": ("diff-drive", {"topic", *WHEELS, *LIMITS}),
    "VelocityControl": ("velocity-control", {"topic"}),
    "OdometryPublisher": ("odometry-publisher", {"dimensions", *ODOMETRY}),
}
# Where a world names a topic: its type in Gazebo, and its way over the bridge.
ENDS = {
    ".//plugin/topic": ("Twist", "ROS_TO_GZ"),
    ".//plugin/odom_topic": ("Odometry", "GZ_TO_ROS"),
    ".//model[@name='robot']/plugin/tf_topic": ("Pose_V", "GZ_TO_ROS"),
    ".//sensor[@type='gpu_lidar']/topic": ("LaserScan", "GZ_TO_ROS"),
    ".//sensor[@type='contact']/contact/topic": ("Contacts", "GZ_TO_ROS"),
}
ROS_TYPES = {
    "Clock": {"rosgraph_msgs/msg/Clock"},
    "Twist": {"geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"},
    "Odometry": {"nav_msgs/msg/Odometry"},
    "Pose_V": {"tf2_msgs/msg/TFMessage"},
    "LaserScan": {"sensor_msgs/msg/LaserScan"},
    "Contacts": {"ros_gz_interfaces/msg/Contacts"},
}


def world(*words):
    return main(["world", *map(str, words)])


def walled_cells(sdf, grid):
    """The cells of a map whose centres lie in a wall of the world."""
    rows, columns = np.indices(grid.cells.shape)
    x, y, yaw = grid.origin
    centres = x + 1j * y + (columns + 0.5 + 1j * (rows + 0.5)) * grid.resolution * np.exp(1j * yaw)
    covered = np.zeros(centres.shape, bool)
    for wall in ElementTree.parse(sdf).iterfind(".//model[@name='walls']//collision"):
        x, y, *_, yaw = map(float, wall.findtext("pose").split())
        if size := wall.findtext(".//size"):
            covered |= Box(x, y, *map(float, size.split()[:2]), yaw).covers(centres)
        else:
            covered |= Disc(x, y, float(wall.findtext(".//radius"))).covers(centres)
    return covered


@pytest.fixture
def office(tmp_path):
    """A turned map of two rooms with no door between them."""
    cells = np.full((40, 70), 100)
    cells[2:-2, 2:45] = cells[2:-2, 47:-2] = 0
    cells[18:21, 20:22] = 100
    OccupancyMap(cells, 0.1, (3, -2, 0.5)).save(tmp_path / "office.yaml")
    return tmp_path / "office.yaml"


@pytest.mark.parametrize("name", NAMES)
def test_shipped_files_are_those_of_the_scenario(name, tmp_path):
    assert world(name, "--out", tmp_path) == 0
    assert len(list(tmp_path.iterdir())) == 4
    for path in tmp_path.iterdir():
        is_same = path.read_bytes() == (WORLDS / path.name).read_bytes()
        assert is_same, f"run `tom-planner world {name} --out worlds`"


@pytest.mark.parametrize("name", NAMES)
def test_walls_stand_where_the_map_has_them(name):
    grid = OccupancyMap.load(WORLDS / f"{name}_map.yaml")
    assert np.array_equal(walled_cells(WORLDS / f"{name}.sdf", grid), grid.cells == 100)


@pytest.mark.parametrize("name", NAMES)
def test_world_and_bridge_agree_on_every_topic(name):
    root = ElementTree.parse(WORLDS / f"{name}.sdf")
    wanted = {end.text: kind for path, kind in ENDS.items() for end in root.iterfind(path)}
    bridged = {}
    for entry in yaml.safe_load((WORLDS / f"{name}_bridge.yaml").read_text()):
        kind = entry.pop("gz_type_name").removeprefix("gz.msgs.")
        bridged[entry.pop("gz_topic_name")] = (kind, entry.pop("direction"))
        assert entry.pop("ros_type_name") in ROS_TYPES[kind]
        assert set(entry) - {"publisher_queue"} == {"ros_topic_name"}
    assert bridged == wanted | {"/clock": ("Clock", "GZ_TO_ROS")}


@pytest.mark.parametrize("name", NAMES)
def test_world_names_only_harmonics_plugins_and_its_own_parts(name):
    root = ElementTree.parse(WORLDS / f"{name}.sdf")
    used = set()
    for plugin in root.iter("plugin"):
        used.add(system := plugin.get("name").removeprefix("gz::sim::systems::"))
        library, parameters = SYSTEMS[system]
        assert plugin.get("filename") == f"gz-sim-{library}-system"
        assert {child.tag for child in plugin} == parameters
    assert used == set(SYSTEMS)
    robot = root.find(".//model[@name='robot']")
    for side in ("left", "right"):
        assert robot.find(f"joint[@name='{robot.findtext(f'.//{side}_joint')}']") is not None
    assert (
        robot.find(f"link/collision[@name='{robot.findtext('.//contact/collision')}']") is not None
    )
    assert not [*root.iter("uri"), *root.iter("include")]


def test_worlds_pass_the_sdf_validator(office, tmp_path):
    tool = shutil.which("gz") or shutil.which("ign")
    if not tool:
        pytest.skip("needs `gz sdf`, or `ign sdf` from libsdformat-dev and ignition-tools")

    def is_valid(path):
        return (
            "Valid."
            in subprocess.run([tool, "sdf", "-k", path], capture_output=True, text=True).stdout
        )

    world(office, "--out", tmp_path)
    for scenario in WORLDS.glob("scenarios/*_base.yaml"):
        world(scenario, "--out", tmp_path)
    others = [*tmp_path.glob("*_base.sdf"), tmp_path / "office.sdf"]
    for path in [*(WORLDS / f"{name}.sdf" for name in NAMES), *others]:
        assert is_valid(path), path
    broken = tmp_path / "broken.sdf"
    broken.write_text(path.read_text().replace("<child>left_wheel", "<child>lost_wheel"))
    assert not is_valid(broken)


def test_a_map_becomes_its_walls_and_a_task_in_its_largest_room(office, tmp_path):
    assert world(office, "--out", tmp_path / "out") == 0
    grid = OccupancyMap.load(office)
    assert np.array_equal(walled_cells(tmp_path / "out/office.sdf", grid), grid.cells == 100)
    scenario = load_scenario(tmp_path / "out/office_scenario.yaml")
    ends = np.array([complex(scenario.start.x, scenario.start.y), complex(*scenario.goal)])
    assert (((ends - (3 - 2j)) * np.exp(-0.5j)).real < 4.5).all()
    assert abs(ends[0] - ends[1]) > 3


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--start", 3, -2], "does not fit at the start"),
        (["--goal", 1], "X Y or X Y YAW"),
        (["--goal", "nan", 1], "finite"),
        (["--start", 3.4, -0.6, "--goal", 7.1, 2.5], "no way from"),
    ],
)
def test_a_bad_task_writes_nothing(office, tmp_path, capsys, words, complaint):
    assert world(office, "--out", tmp_path / "out", *words) == 1
    assert complaint in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_speckled_map_is_refused(office, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(gazebo_world, "MAX_WALL_BOXES", 3)
    assert world(office, "--out", tmp_path / "out") == 1
    assert "limit of 3 boxes" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["office.sdf", "office_bridge.yaml", "office_scenario.yaml"])
def test_a_users_file_is_never_overwritten(office, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert world(office, "--out", tmp_path) == 1
    assert (tmp_path / name).read_text() == "mine"


def test_obstacles_stand_in_the_world_and_what_gazebo_lacks_is_named(tmp_path):
    scenario = replace(load_scenario("doorway"), obstacles=(Disc(2, 1, 0.3),), base=FIELD_BASE)
    with pytest.warns(UserWarning, match=r"leaves out the scenario's base\.delay, base\.lag$"):
        files = gazebo_world.write_world(scenario, tmp_path, "field")
    obstacle = ElementTree.parse(files.world).find(".//model[@name='obstacles']//collision")
    assert obstacle.findtext("pose").startswith("2 1 ")


def test_launch_arguments_are_read_from_text():
    words = {"seed": "3", "noise": "0", "check": "True", "people": "blind", "rviz": "false"}
    scenario = RunOptions.from_text(words).scenario()
    assert (scenario.seed, scenario.noise, scenario.people[0].kind) == (3, 0, "blind")
    assert RunOptions.from_text(words).check is True


@pytest.mark.parametrize("name", ["seed", "noise", "check", "people", "goal_via", "world", "sdf"])
def test_a_bad_launch_argument_is_named_before_anything_starts(name, tmp_path):
    words = {"sdf": "", name: "wrong"}
    with pytest.raises(InputError, match="wrong"):
        prepare_run(RunOptions.from_text(words), tmp_path, words["sdf"])


def test_an_earlier_pass_is_withdrawn_before_anything_starts(tmp_path):
    (tmp_path / "verdict.json").write_text('{"passed": true}')
    prepare_run(RunOptions(out=str(tmp_path)), tmp_path)
    assert json.loads((tmp_path / "verdict.json").read_text())["passed"] is False
