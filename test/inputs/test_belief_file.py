import json
import os

import pytest

from tom_planner.errors import InputError
from tom_planner.inputs.belief_file import load_belief, restore_belief, save_belief
from tom_planner.reasoning import GammaBelief

BELIEF = GammaBelief(10 / 3, 7.1)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "belief.json"


def test_a_belief_comes_back_exactly_and_nothing_else_is_stored(tmp_path):
    path = tmp_path / "new" / "belief.json"
    save_belief(path, BELIEF)
    assert restore_belief(path) == (BELIEF, "")
    assert set(json.loads(path.read_text())) == {"version", "shape", "rate"}
    assert list(path.parent.iterdir()) == [path]


def test_no_file_is_no_belief_and_no_warning(path):
    assert restore_belief(path) == (None, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_is_read(path, encoding):
    path.write_text('{"rate": 4,\r\n "shape": 2.0, "version": 1}\r\n', encoding)
    assert load_belief(path) == GammaBelief(2, 4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"version": 1, "sha', "not valid JSON"),
        (b"\0" * 64, "not a text file"),
        (b"[1, 2]", "version"),
        (b'{"version": "1"}', "not '1'"),
        (b'{"version": 1, "shape": 2}', "rate"),
        (b'{"version": 1, "shape": NaN, "rate": 1}', "shape"),
        (b'{"version": 1, "shape": -1, "rate": 1}', "shape"),
        (b'{"version": 1, "shape": "2", "rate": 1}', "shape"),
        (b'{"version": 1, "shape": 1e300, "rate": 1e-300}', "shape"),
    ],
)
def test_each_damaged_file_is_kept_aside_and_reported(path, content, cause):
    for number in (1, 2):
        path.write_bytes(content)
        belief, warning = restore_belief(path)
        kept = path.with_name(f"belief.json.damaged-{number}")
        assert belief is None and not path.exists()
        assert cause in warning.replace(str(path.parent), "") and "\n" not in warning
        assert kept.name in warning and kept.read_bytes() == content


@pytest.mark.parametrize(
    ("create", "cause"),
    [
        (lambda path: path.write_text('{"version": 2}'), "needs a newer tom_planner"),
        (lambda path: path.write_text(" " * 200_000), "too large"),
        (os.mkdir, "not a regular file"),
        (os.mkfifo, "not a regular file"),
    ],
)
def test_what_is_not_ours_to_move_is_refused_and_stays(path, create, cause):
    create(path)
    with pytest.raises(InputError, match=cause):
        restore_belief(path)
    assert list(path.parent.iterdir()) == [path]


def test_a_write_that_fails_leaves_the_old_belief(path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    save_belief(path, BELIEF)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        save_belief(path, GammaBelief(1, 1))
    assert load_belief(path) == BELIEF
    assert list(path.parent.iterdir()) == [path]
