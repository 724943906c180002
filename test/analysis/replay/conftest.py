import json
from itertools import count
from types import SimpleNamespace

import pytest

from tom_planner.cli import main


@pytest.fixture
def replay(tmp_path, capsys):
    """Runs the command. Gives its exit `code`, `errors`, folder `out` and any `summary`."""
    folders = (tmp_path / f"out{number}" for number in count())

    def replay(*words):
        out = next(folders)
        code = main(["replay", "--out", str(out), *map(str, words)])
        file = out / "summary.json"
        summary = json.loads(file.read_text()) if file.exists() else None
        return SimpleNamespace(code=code, errors=capsys.readouterr().err, out=out, summary=summary)

    return replay
