"""How levels are named, coloured and explained to a reader."""

from collections.abc import Sequence

from tom_planner.inference.evidence import FITS, is_telling

# The first three stay distinct in the common kinds of colour blindness.
LEVEL_COLOURS = ("#e69500", "#2583c9", "#cc6fa5", "#009e73", "#8a6d3b", "#7a5cd6", "#d1493f")
_MEANINGS = (
    "walks on as if the robot were not there",
    "expects the robot to keep going, so gives way",
    "expects the robot to react, and counts on that",
)


def level_names(max_level: int) -> list[str]:
    """The last stands for that level and all above."""
    return [*map(str, range(max_level)), f"{max_level}+"]


def level_meaning(level: int) -> str:
    """What a person at this level does."""
    return _MEANINGS[level] if level < len(_MEANINGS) else f"thinks {level} steps ahead"


def describe_evidence(likelihood: Sequence[float]) -> str:
    """Such as "strong, for level 1 or 2+"."""
    if not is_telling(likelihood):
        return "little or none"
    names = level_names(len(likelihood) - 1)
    fitting = [name for name, fit in zip(names, likelihood, strict=True) if fit >= FITS]
    runner_up = max(fit for fit in likelihood if fit < FITS)
    strength = "strong" if runner_up < 1 / 10 else "moderate" if runner_up < 1 / 3 else "weak"
    return f"{strength}, for level {' or '.join(fitting)}"


def misfits(likelihood: Sequence[float]) -> list[int]:
    """The levels that explain a walk clearly worse than the best, whose likelihood is 1."""
    return [level for level, fit in enumerate(likelihood) if fit < FITS]
