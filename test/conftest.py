import os
from pathlib import Path

import pytest

from tom_planner.analysis.public_data import SETTING, data_folder


@pytest.fixture(scope="session")
def shared_data():
    folder = data_folder(Path(__file__).resolve().parents[1]).resolve()
    if not folder.is_dir():
        if os.environ.get(SETTING):
            pytest.fail(f"{SETTING} names {folder}, which is no folder")
        pytest.skip(f"no public data: set {SETTING}, as docs/data.md describes")
    return folder
