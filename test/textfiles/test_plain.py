import os

import pytest

from tom_planner.errors import InputError
from tom_planner.textfiles import read_text, read_yaml, write_atomically
from tom_planner.textfiles.plain import MAX_TEXT_BYTES


@pytest.fixture
def file(tmp_path):
    return tmp_path / "notes.yaml"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_text_is_the_same_however_it_was_saved(file, encoding, ending):
    file.write_bytes(f"room: Büro{ending}λ: 1{ending}".encode(encoding))
    assert read_text(file) == "room: Büro\nλ: 1\n"
    assert read_yaml(file) == {"room": "Büro", "λ": 1}


@pytest.mark.parametrize("read", [read_text, read_yaml])
def test_a_code_page_is_not_guessed(file, read):
    file.write_bytes("a: 1\nroom: Büro\n".encode("cp1252"))
    with pytest.raises(InputError, match="line 2: not UTF-8"):
        read(file)


def test_a_code_page_in_a_comment_does_no_harm(file):
    file.write_bytes("# Büro\na: 1  # 5 m²\n".encode("cp1252"))
    assert read_yaml(file) == {"a": 1}


def test_tabs_may_separate_values(file):
    file.write_text("a:\t1\t# one\nb: [1,\t2]\t\nc: 'x\ty'\n")
    assert read_yaml(file) == {"a": 1, "b": [1, 2], "c": "x\ty"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a:\n\tb: 1\n", "line 2: not valid YAML"),
        (b"a: [1\n", "not valid YAML"),
        (b"a: 2024-13-45\n", "not valid YAML"),
        (b"a: !!python/name:len\n", "not valid YAML"),
        (b"ab\0\0cd", "not a text file"),
        (b"a: 1\nb: 2\na: 3\n", "line 3: the key 'a' is given twice"),
    ],
)
def test_broken_yaml_gets_one_line(file, content, cause):
    file.write_bytes(content)
    with pytest.raises(InputError, match=cause) as error:
        read_yaml(file, repeats="refuse")
    assert "\n" not in str(error.value) and file.name in str(error.value)


def test_missing_and_oversized_files_are_refused(file):
    with pytest.raises(InputError, match="No such file"):
        read_text(file)
    file.touch()
    os.truncate(file, MAX_TEXT_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        read_text(file)


def test_writing_keeps_links_and_permissions(file):
    file.write_text("old")
    file.chmod(0o600)
    link = file.with_name("link")
    link.symlink_to(file)
    write_atomically(link, "λ")
    assert link.is_symlink() and file.read_bytes() == "λ".encode()
    assert file.stat().st_mode & 0o777 == 0o600


def test_a_full_disk_leaves_the_old_content_and_no_draft(file, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    file.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(file, "new")
    assert file.read_text() == "old" and list(file.parent.iterdir()) == [file]
