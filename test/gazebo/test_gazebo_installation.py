import pytest

from tom_planner.errors import InputError
from tom_planner.simulation.gazebo.installation import require_gazebo

HARMONIC = "echo 8.10.0; echo 6.16.0", "libgz-transport13.so.13"
FORTRESS = "echo 6.16.0", "libignition-transport11.so.11"
CLASSIC = "echo Invalid arguments; exit 255"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """A machine whose `gz` runs this script, and whose bridge links to this library."""

    def make(distro, script, library):
        for name in ("PATH", "AMENT_PREFIX_PATH"):
            monkeypatch.setenv(name, str(tmp_path))
        monkeypatch.setenv("ROS_DISTRO", distro)
        if script:
            (tmp_path / "gz").write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "gz").chmod(0o755)
        if library:
            (tmp_path / "lib/ros_gz_bridge").mkdir(parents=True)
            (tmp_path / "lib/ros_gz_bridge/parameter_bridge").touch()
            (tmp_path / "lib/libros_gz_bridge.so").write_text(f"\0{library}\0")

    return make


@pytest.mark.parametrize(
    ("script", "library", "culprit"),
    [
        (None, FORTRESS[1], "gz sim"),
        (*FORTRESS, "gz sim"),
        (CLASSIC, FORTRESS[1], "gz sim"),
        (HARMONIC[0], FORTRESS[1], "ros_gz_bridge"),
    ],
)
def test_humble_with_fortress_is_told_what_to_install(install, script, library, culprit):
    install("humble", script, library)
    with pytest.raises(InputError, match=f"^.*{culprit}.*install .*ros-humble-ros-gzharmonic.*$"):
        require_gazebo()


def test_jazzy_needs_only_its_own_ros_gz(install):
    install("jazzy", HARMONIC[0], None)
    with pytest.raises(InputError, match=r"install ros-jazzy-ros-gz$"):
        require_gazebo()
    install("jazzy", *HARMONIC)
    require_gazebo()
