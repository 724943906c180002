"""Where tests and benchmarks find other people's maps, crowds and bags. See docs/data.md."""

import os
from pathlib import Path

SETTING = "TOM_PLANNER_DATA"


def data_folder(checkout: Path = Path()) -> Path:
    """The folder that the environment names, or else shared/data beside the checkout."""
    named = os.environ.get(SETTING)
    return Path(named).expanduser() if named else checkout / ".." / "shared" / "data"
