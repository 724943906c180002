"""Keep the belief's file in step with the planner, without holding up the control loop."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tom_planner.errors import InputError
from tom_planner.inputs.belief_file import restore_belief, save_belief
from tom_planner.reasoning import GammaBelief


class BeliefKeeper:
    """With an empty path it keeps nothing."""

    def __init__(self, path: str, prior: GammaBelief) -> None:
        self._path = Path(path).expanduser() if path else None
        restored, self.damage = restore_belief(self._path) if self._path else (None, "")
        self.prior = prior
        self.first = self._saved = restored or prior
        self.complaint = ""  # why the last save failed
        self._writer = ThreadPoolExecutor(1)

    def keep(self, belief: GammaBelief) -> None:
        """Save it in the background, if it has changed or the last try failed."""
        if belief != self._saved or self.complaint:
            self._saved = belief
            self._writer.submit(self._save, belief)

    def keep_now(self, belief: GammaBelief) -> None:
        """Save it, and return once that is done or `complaint` says why not."""
        self._saved = belief
        self._writer.submit(self._save, belief).result()

    def close(self, belief: GammaBelief) -> None:
        """Save the last belief."""
        self.keep(belief)
        self._writer.shutdown()

    def _save(self, belief: GammaBelief) -> None:
        try:
            if self._path:
                save_belief(self._path, belief)
            self.complaint = ""
        except InputError as error:
            self.complaint = str(error)
