import os
import shutil
from pathlib import Path

import pytest

from tom_planner.cli import main
from tom_planner.errors import InputError
from tom_planner.textfiles import check_outputs, protection, read_text, write_atomically


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, pytestconfig):
    shutil.copytree(pytestconfig.rootpath / "test/released/stored", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("soft").symlink_to("belief.json")
    Path("here").symlink_to(".")
    os.link("belief.json", "hard")


@pytest.mark.parametrize(
    "path", ["belief.json", "soft", "hard", "here/belief.json", "new/../belief.json", "~/hard"]
)
def test_a_file_is_known_by_any_path(path):
    with pytest.raises(InputError, match="is an input"):
        check_outputs([path], ["belief.json"])
    with pytest.raises(InputError, match=r"report_file .* another output, belief_file"):
        check_outputs({"belief_file": "belief.json", "report_file": path})


def test_outputs_that_are_yet_to_be_made_clash_too():
    for pair in ("a/b", "here/a/b"), ("a/b", "a"):
        with pytest.raises(InputError, match="another output"):
            check_outputs(pair)
    check_outputs(["a/b", "a/c", os.devnull, os.devnull, "", None], [os.devnull, "", "~draft"])


def test_what_was_read_is_protected_only_within_the_block():
    with protection():
        before = read_text("soft")
        with pytest.raises(InputError, match="is an input"):
            write_atomically("belief.json", "")
    assert read_text("belief.json") == before
    write_atomically("belief.json", "new")
    assert read_text("belief.json") == "new"


@pytest.mark.parametrize(
    "words",
    [
        "calibrate crowd.csv --params config/planner.yaml --out here/config/planner.yaml",
        "calibrate crowd.csv --robot-table walker.txt --out walker.txt",
        "calibrate crowd.csv --set calibration=calibration.yaml --out calibration.yaml",
        "calibrate bag/metadata.yaml --out bag/bag.mcap",
        "calibrate 01_tracks.csv --out 01_tracksMeta.csv",
        "simulate scenario.yaml --out new --gif walker.txt",
        "simulate world/scenario_map_scenario.yaml --out new --gif world/scenario_map.pgm",
        "simulate corridor --out new --gif new/summary.json",
        "simulate corridor --out new --bag --gif new/bag/bag.mcap",
        "simulate corridor --out new --bag new/report.html",
        "replay bag --out new --save-belief new/summary.json",
        "replay bag --out new --save-belief bag/belief.json",
        "replay bag --out linked --belief belief.json",
        "replay bag --out linked --map world/scenario_map.yaml",
        "benchmark --scenes corridor --runs 1 --out linked --params config/planner.yaml",
        "world linked/a.yaml --out linked",
    ],
)
def test_no_command_harms_an_input_or_starts_to_write(words, capsys):
    Path("linked").mkdir()
    shutil.copy("scenario.yaml", "linked/a.yaml")
    links = {
        "summary.json": "belief.json",
        "encounters.csv": "world/scenario_map.pgm",
        "runs.csv": "config/planner.yaml",
        "walker.txt": "walker.txt",
        "a_bridge.yaml": "walker.txt",
    }
    for name, target in links.items():
        Path("linked", name).symlink_to(f"../{target}")

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    before = files()
    assert main(words.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "an input" in line or "another output" in line or words.startswith("world")
    assert files() == before


def test_a_belief_may_be_read_and_brought_up_to_date():
    before = Path("belief.json").read_text()
    words = "replay bag --out new --belief belief.json --save-belief soft --set prior_rate=1"
    assert main(words.split()) == 0
    assert Path("belief.json").read_text() != before
