"""Keep each finished job in a file, so that a benchmark that was cut short can go on."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from hashlib import sha256
from pathlib import Path
from typing import Any

from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.studies import Block, Guess, Run

VERSION = 1
NAME = "jobs.jsonl"

Outcome = tuple[Sequence[Run], float]  # a block's runs, and the CPU-seconds that they took


class Journal:
    """A line for each job. A line that cannot be read only means that its job is done again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._outcomes: dict[str, Outcome] = {}
        for line in path.read_bytes().splitlines() if path.exists() else ():
            try:
                entry = json.loads(line)
                if entry["version"] == VERSION:
                    runs = [_run(**values) for values in entry["runs"]]
                    self._outcomes[entry["job"]] = runs, float(entry["seconds"])
            except (ValueError, KeyError, TypeError):
                continue

    def get(self, block: Block) -> Outcome | None:
        return self._outcomes.get(_key(block))

    def add(self, block: Block, outcome: Outcome) -> None:
        runs = [asdict(run) for run in outcome[0]]
        entry = {"version": VERSION, "job": _key(block), "seconds": outcome[1], "runs": runs}
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            # The line break comes first, in case the last line was cut short.
            file.write("\n" + json.dumps(entry, default=lambda number: number.item()))


def _key(block: Block) -> str:
    return sha256(repr(block).encode()).hexdigest()


def _run(measures: dict[str, Any], guesses: list[Any], **values: Any) -> Run:
    guessed = tuple(Guess(level, tuple(likelihood)) for level, likelihood in guesses)
    return Run(measures=Measures(**measures), guesses=guessed, **values)
