"""Remember which goal messages were cancelled, since a latched one comes again after a restart."""

import json
import os
from collections import defaultdict, deque
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tom_planner.errors import InputError
from tom_planner.textfiles import read_text, write_atomically

VERSION = 1

_KEPT_BY_WAY = 100  # of the latest messages; far more than a publisher latches
_KEPT = 1000


def file_for(node_name: str) -> Path:
    """Where a node of this full name, in this domain, keeps its record."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    name = ".".join([os.environ.get("ROS_DOMAIN_ID") or "0", *node_name.strip("/").split("/")])
    return home / "tom_planner" / "cancelled" / f"{name}.json"


class CancelledGoals:
    """A message is known by the nanosecond at which it was sent, so one sent anew counts."""

    def __init__(self, path: Path) -> None:
        self.complaint = ""  # why the record could not be read or written
        self._path = path
        self._cancelled = self._saved = self._load()
        self._heard: dict[Hashable, deque[int]] = defaultdict(lambda: deque(maxlen=_KEPT_BY_WAY))
        self._writer = ThreadPoolExecutor(1)

    def admits(self, sent_at: int, way: Hashable) -> bool:
        """Note a message that came by some subscription, and say whether it may be obeyed."""
        if sent_at:  # a middleware may not say
            self._heard[way].append(sent_at)
        return sent_at not in self._cancelled

    def cancel(self, lasting: bool) -> None:
        """Cancel all that has been heard. Only what may come again need be `lasting`."""
        heard = {sent_at for times in self._heard.values() for sent_at in times}
        earlier = [sent_at for sent_at in self._cancelled if sent_at not in heard]
        self._cancelled = [*earlier, *sorted(heard)][-_KEPT:]
        if lasting and self._cancelled != self._saved:
            self._saved = self._cancelled
            self._writer.submit(self._save, self._cancelled)

    def close(self) -> None:
        """Finish writing."""
        self._writer.shutdown()

    def _load(self) -> list[int]:
        try:
            if not self._path.exists():
                return []
            content = json.loads(read_text(self._path))
            if content["version"] == VERSION:
                return [int(sent_at) for sent_at in content["sent_at"]]
        except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
            pass
        self.complaint = f"{self._path} cannot be read, so a cancelled goal may return"
        return []

    def _save(self, times: list[int]) -> None:
        try:
            write_atomically(self._path, json.dumps({"version": VERSION, "sent_at": times}) + "\n")
            self.complaint = ""
        except InputError as error:
            self.complaint = f"{error}, so a cancelled goal may return after a restart"
