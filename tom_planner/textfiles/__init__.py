"""The one place where users' text files are decoded, and where ours are written."""

from tom_planner.textfiles.overwriting import (
    allow_update,
    check_outputs,
    check_writable,
    note_input,
    protection,
)
from tom_planner.textfiles.plain import read_text, write_atomically
from tom_planner.textfiles.strict_yaml import (
    did_you_mean,
    parse_yaml,
    read_yaml,
    warn_of_unknown_keys,
)

__all__ = [
    "allow_update",
    "check_outputs",
    "check_writable",
    "did_you_mean",
    "note_input",
    "parse_yaml",
    "protection",
    "read_text",
    "read_yaml",
    "warn_of_unknown_keys",
    "write_atomically",
]
