"""Name recordings by what differs in their paths."""

from collections.abc import Collection, Sequence
from itertools import count, takewhile
from os.path import normpath
from pathlib import Path

from tom_planner.analysis.bags.files import recording_name

_LONGEST_NAME = 200  # bytes; most file systems allow 255


def run_names(paths: Sequence[Path], reserved: Collection[str]) -> list[str]:
    """One for each path, fit to name a folder. Their own names will do if those all differ."""
    names = [recording_name(path) for path in paths]
    if len({name.casefold() for name in names}) < len(names):
        names = _differing_parts([_parts(path) for path in paths], names)
    taken = {name.casefold() for name in reserved}
    for index, name in enumerate(names):
        stem = name.encode(errors="surrogateescape")[-_LONGEST_NAME:].decode(errors="ignore")
        choices = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        names[index] = next(each for each in choices if each and each.casefold() not in taken)
        taken.add(names[index].casefold())
    return names


def _parts(path: Path) -> list[str]:
    parts = Path(normpath(path.absolute())).parts[1:]
    return list(parts[:-1] if path.name == "metadata.yaml" else parts)


def _differing_parts(paths: list[list[str]], fallbacks: list[str]) -> list[str]:
    levels = zip(*paths, strict=False)
    start = len([*takewhile(lambda level: len(set(level)) == 1, levels)])
    rests = [parts[start:] for parts in paths]
    # From the right, a level at a time: what all share there says nothing.
    depth = min(map(len, rests))
    shared = {n for n in range(1, depth + 1) if len({parts[-n] for parts in rests}) == 1}
    return [
        "-".join(part for n, part in enumerate(parts) if len(parts) - n not in shared) or fallback
        for parts, fallback in zip(rests, fallbacks, strict=True)
    ]
