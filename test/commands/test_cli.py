"""What `tom-planner` says of itself."""

import pytest

from tom_planner.cli import main


@pytest.mark.parametrize(
    ("command", "words"), [("simulate", "Drive a scenario without ROS"), ("world", "Make a Gazebo")]
)
def test_the_help_keeps_the_capitals_of_names(capsys, command, words):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert words in capsys.readouterr().out
