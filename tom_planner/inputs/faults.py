"""What becomes of a bad message, and of an input that fails when it is needed."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tom_planner.errors import InputError
from tom_planner.inputs.feed import Feed
from tom_planner.inputs.locator import MissingTransform

# What a message with other fields than its type's name promises can raise, beside InputError.
MALFORMED = (ValueError, AttributeError, TypeError, IndexError, OverflowError)


class Faults:
    """All are kept by the name of the input."""

    def __init__(self) -> None:
        self.problems: dict[str, str] = {}  # all that stops this tick
        self.dropped: Counter[str] = Counter()  # messages that could not be used
        self._refused: dict[tuple[str, str], str] = {}  # and by topic, until a good one comes

    def begin_tick(self, others: dict[str, str]) -> None:
        """Start from the refusals that still stand, and these."""
        self.problems = {name: text for (name, _), text in self._refused.items()} | others

    def forgive(self, name: str, topic: str = "") -> None:
        """End a refusal."""
        self._refused.pop((name, topic), None)

    def streaming(
        self, name: str, feed: Feed[Any], take: Callable[..., None], *what: Any
    ) -> Exception | None:
        """Skip a bad message of a stream, which goes stale if that lasts. Returns its fault."""
        feed.seen = True
        try:
            take(*what)
        except MALFORMED as error:
            self.dropped[name] += 1
            feed.complaint = _complaint(error)
            return error
        return None

    @contextmanager
    def receiving(self, name: str, topic: str = "") -> Iterator[None]:
        """A bad message of those that come once stops the robot until a good one follows."""
        self.forgive(name, topic)
        try:
            yield
        except MALFORMED as error:
            self.dropped[name] += 1
            self._refused[name, topic] = _complaint(error)

    def needing(self, name: str) -> "_Need":
        """Turn an input's failure into a problem of this tick."""
        return _Need(self.problems, name)


class _Need:
    """A class, since a tick has several and `contextmanager` is slow."""

    def __init__(self, problems: dict[str, str], name: str) -> None:
        self._problems, self._name = problems, name

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, MissingTransform):
            self._problems["tf"] = f"{error}, needed for {self._name}"
        elif isinstance(error, InputError):
            self._problems.setdefault(self._name, str(error))
        return isinstance(error, InputError)


def _complaint(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"unexpected fields ({error})"
