"""Checks of the arguments that several parts of the framework share."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tom_planner.errors import InputError

Array = NDArray[Any]

# Wide enough for probabilities that were stored in single precision.
SUM_TOLERANCE = 1e-6


def real(name: str, value: Any) -> float:
    """`value` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {_brief(value)}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if real(name, value) <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    return float(value)


def share(name: str, value: Any) -> float:
    """`value` as a float in [0, 1)."""
    if not 0 <= real(name, value) < 1:
        raise InputError(f"{name} must be at least 0 and less than 1, not {value}")
    return float(value)


def whole(name: str, value: Any, highest: float = math.inf) -> int:
    """`value` as an int from 0 to `highest`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) <= highest:
        span = "0 or more" if highest == math.inf else f"from 0 to {highest}"
        raise InputError(f"{name} must be a whole number, {span}, not {_brief(value)}")
    return int(value)


def numbers(name: str, value: Any) -> Array:
    """`value` as an array of doubles, which may share its memory."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a rectangular array of real numbers")
    return array.astype(float, copy=False)


def indices(name: str, value: Any, count: int) -> Array:
    """One or a list of whole numbers below `count`, as a list. `name` describes one of them."""
    array = np.atleast_1d(numbers(f"the list that holds {name}", value))
    if array.ndim != 1:
        raise InputError(f"the list that holds {name} must be flat, not of shape {array.shape}")
    good = (array >= 0) & (array < count) & (array == np.floor(array))
    if not good.all():
        step = good.argmin()
        raise InputError(
            f"{name} must be a whole number from 0 to {count - 1}, "
            f"not {array[step]:g} (at step {step})"
        )
    return array.astype(np.intp)


def relative_weights(name: str, value: Any) -> Array:
    """A non-empty list of non-negative numbers, scaled so that the largest is 1."""
    array = numbers(name, value)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a list with an entry for each level")
    bad = np.flatnonzero(~np.isfinite(array) | (array < 0))
    if bad.size:
        raise InputError(f"{name} of level {bad[0]} is {array[bad[0]]}, not a finite number >= 0")
    if not array.any():
        raise InputError(f"{name} is zero for every level")
    return array / array.max()


def policy_table(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    """A new [S, A] array in which each row is a distribution."""
    policy = numbers(name, value)
    if policy.shape != shape:
        raise InputError(f"{name} must have shape {shape} (states, actions), not {policy.shape}")
    bad = np.argwhere(~np.isfinite(policy) | (policy < 0))
    if bad.size:
        state, action = bad[0]
        raise InputError(
            f"{name} gives probability {policy[state, action]} to action {action} in state {state}"
        )
    sums = policy.sum(axis=1)
    state = np.abs(sums - 1).argmax()
    if abs(sums[state] - 1) > SUM_TOLERANCE:
        raise InputError(f"{name} sums to {sums[state]:.9g}, not 1, in state {state}")
    return policy / sums[:, None]


def finite_table(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    array = numbers(name, value)
    if array.shape != shape or not np.isfinite(array).all():
        raise InputError(f"{name} must be finite numbers of shape {shape}")
    return array


def listed(name: str, value: Any, count: int, things: str) -> list[Any]:
    """`value` as a list with one entry for each of `count` things."""
    try:
        entries = [value[index] for index in range(len(value))]
    except (TypeError, KeyError):
        entries = []
    if len(entries) != count:
        raise InputError(f"{name} must be a list with an entry for each of the {count} {things}")
    return entries


def _brief(value: Any) -> str:
    return " ".join(repr(value).split())[:40]
