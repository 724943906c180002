"""One step of the tracker: the NumPy reference of _native/tracker.cpp."""

import math

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.grids import WALL_OCCUPANCY, cells_at, kd_tree
from tom_planner.config import MAX_PEOPLE
from tom_planner.plane import as_xy
from tom_planner.tracking import detector_habits as habits
from tom_planner.tracking.association import assign, candidates
from tom_planner.tracking.coasting import COAST, CONFIRMING_HITS, View, coast, is_lost
from tom_planner.tracking.motion_filter import MotionFilters
from tom_planner.tracking.tables import DETECTION, ESTIMATE, RECORD, TOTALS, rows_of, width
from tom_planner.types import Array

LONGEST_PREDICTION = 2.0  # s
LONG_GAP = 0.45  # s
DOUBT = 0.25  # s that a close call is remembered
MAX_TRACKS = 2 * MAX_PEOPLE
SAME_BODY = 0.3  # m: no two people's centres stay nearer than this

# A track that has long been unseen is too vague to gate by: it would claim every newcomer.
STALE_GATE, STALE_GATE_TIME = 0.8, 0.6  # m, and s of its usual speed

# Added to the score of a pair, in nats.
SAME_ID_BONUS = 1.5
CONFIRMED_BONUS = 1.5
IN_WALL_PENALTY = 9.0  # only a track that is expected just there may follow a detection into a wall

DRIFT_MEMORY = 0.7  # s
DRIFT_SLACK = 0.12  # m
USUAL_MEMORY = 1.0  # s


@kernel(
    *(f"out f8[room, {width(RECORD)}]", f"out f8[{width(TOTALS)}]", f"f8(n, {width(DETECTION)})"),
    *("i1[rows, columns]", "f8[4]", "f8(5)", "int", "double", "double", "double"),
    f"out f8[room, {width(ESTIMATE)}]",
)
def tracker_step(
    table: Array,
    sums: Array,
    listed: list[tuple[float, ...]],
    cells: Array,
    frame: Array,
    view: View,
    looks: int,
    now: float,
    dt: float,
    t: float,
    estimates: Array,
) -> int:
    """If it `looks`, let `dt` pass until `now` and take in the detections, sorted by x.

    Returns the number of tracks, whose estimates are for the time `t`, or -1 if the table has no
    room for a track a detection. `view` is as in `coasting`.
    """
    records, totals = rows_of(table, RECORD), rows_of(sums, TOTALS)
    tracks = records[: int(totals["count"])].copy()
    if len(tracks) + len(listed) > len(records):
        return -1
    tracks["is_measured"] = 0
    if looks:
        detections = rows_of(np.array(listed, float).reshape(-1, width(DETECTION)), DETECTION)
        in_wall = cells_at(cells, frame, as_xy(detections["position"])) >= WALL_OCCUPANCY
        if dt > 0:
            MotionFilters(tracks).predict(dt)
        matches = _associate(tracks, detections, in_wall, totals, now, dt)
        is_spent = _merge_twins(tracks, detections, matches, in_wall)
        _measure(tracks, detections, matches, totals, now, dt)
        is_spent[matches[matches >= 0]] = True
        tracks = np.concatenate([tracks, _started(detections[~is_spent], totals, now)])
        matches = np.append(matches, np.flatnonzero(~is_spent))
        _correct(tracks, np.append(detections["velocity"], 0)[matches], totals)
        if dt > 0:
            coast(tracks, (cells, frame), view, now, dt)
        tracks = tracks[~is_lost(tracks, float(totals["period"]), now)]
        tracks = tracks[np.sort(np.argsort(-tracks["seen_at"], kind="stable")[:MAX_TRACKS])]
    records[: len(tracks)], totals["count"] = tracks, len(tracks)
    _estimate(tracks, now, t, rows_of(estimates, ESTIMATE)[: len(tracks)])
    return len(tracks)


def _associate(
    tracks: Array, detections: Array, in_wall: Array, totals: Array, now: float, dt: float
) -> Array:
    """Each track's detection, or -1."""
    expected = MotionFilters(tracks).blend()
    is_stale = now - dt - tracks["seen_at"] > COAST
    widest = np.where(is_stale, STALE_GATE + STALE_GATE_TIME * abs(tracks["usual"]), np.inf)
    variances = expected["pp"] + totals["variance"]
    rows, columns, scores = candidates(
        expected["position"], variances, widest, detections["position"]
    )
    names = detections["name"][columns]
    scores += SAME_ID_BONUS * ((names != 0) & (names == tracks["name"][rows]))
    scores += CONFIRMED_BONUS * (tracks["hits"][rows] >= CONFIRMING_HITS)
    rows, columns, doubted = assign(rows, columns, scores - IN_WALL_PENALTY * in_wall[columns])
    tracks["doubted_at"][doubted] = now
    matches = np.full(len(tracks), -1)
    matches[rows] = columns
    return matches


def _merge_twins(tracks: Array, detections: Array, matches: Array, in_wall: Array) -> Array:
    """Make one of two detections of one body. Returns the mask of those that start no track."""
    owners = np.full(len(detections), -1)
    owners[matches[matches >= 0]] = np.flatnonzero(matches >= 0)
    ranks, is_spent = np.append(tracks["hits"], 0)[owners], in_wall & (owners < 0)
    points = detections["position"]
    for a, b in sorted(kd_tree(as_xy(points)).query_pairs(SAME_BODY)) if len(points) else ():
        kept, twin = (b, a) if ranks[b] > ranks[a] else (a, b)
        if not (is_spent[a] or is_spent[b]) and ranks[twin] < CONFIRMING_HITS:
            points[kept], is_spent[twin] = (points[kept] + points[twin]) / 2, True
            if owners[twin] >= 0:
                matches[owners[twin]], tracks["missed_for"][owners[twin]] = -1, np.inf
    return is_spent


def _measure(
    tracks: Array, detections: Array, matches: Array, totals: Array, now: float, dt: float
) -> None:
    """Record the detections, learn from them, and zero the given velocities that are wrong."""
    rows = np.flatnonzero(matches >= 0)
    mine, found = tracks[rows], detections[matches[rows]]
    gap, step = now - mine["seen_at"], found["position"] - mine["seen"]
    # Where somebody was lost a while ago, somebody else may have come into view.
    has_same_id = (found["name"] != 0) & (found["name"] == mine["name"])
    mine["doubted_at"][(gap > max(LONG_GAP, 1.5 * totals["period"])) & ~has_same_id] = now
    for name in "name", "radius":
        mine[name] = np.where(found[name] != 0, found[name], mine[name])
    mine["group"] = found["group"]
    if dt > 0:
        # In a running sum of steps the noise cancels, while a wrong velocity adds up.
        offered = found["velocity"] != 0
        drift = mine["drift"] * np.exp(-gap / DRIFT_MEMORY) + step - found["velocity"] * gap
        wrong = offered & (abs(drift) > 3 * math.sqrt(totals["variance"]) + DRIFT_SLACK)
        detections["velocity"][matches[rows[wrong]]] = 0
        habits.learn_noise(totals, step, gap, mine["step"], mine["gap"])
        if offered.any():
            habits.learn_disagreement(totals, wrong.sum() / offered.sum())
        mine["hits"] += 1
        mine["seen_at"] = mine["held_at"] = now
        mine["seen"], mine["gap"], mine["step"] = found["position"], gap, step
        mine["drift"], mine["missed_for"], mine["is_measured"] = drift * offered, 0, 1
    tracks[rows] = mine


def _started(detections: Array, totals: Array, now: float) -> Array:
    born = np.zeros(len(detections), RECORD)
    born["key"] = totals["next_key"] + np.arange(len(born))
    totals["next_key"] += len(born)
    for name in "name", "radius", "group":
        born[name] = detections[name]
    born["born"] = born["seen_at"] = born["held_at"] = now
    born["hits"] = born["is_measured"] = 1
    born["doubted_at"] = born["touched_at"] = -np.inf
    born["seen"], born["gap"] = detections["position"], np.inf
    MotionFilters(born).start(born["seen"], float(totals["variance"]))
    return born


def _correct(tracks: Array, given: Array, totals: Array) -> None:
    filters, measured = MotionFilters(tracks), tracks["is_measured"] > 0
    filters.see_positions(measured & (tracks["hits"] > 1), tracks["seen"], totals["variance"])
    # Exactly zero is what a tracker without velocities sends.
    if math.isfinite(variance := habits.velocity_variance(totals)):
        filters.see_velocities(measured & (given != 0), given, variance)
    share = np.minimum(np.maximum(tracks["gap"] / USUAL_MEMORY, 3 / tracks["hits"]), 1)
    tracks["usual"] += measured * share * (filters.blend()["velocity"] - tracks["usual"])


def _estimate(tracks: Array, now: float, t: float, out: Array) -> None:
    mean = MotionFilters(tracks).blend()
    ahead = min(max(t - now, -LONGEST_PREDICTION), LONGEST_PREDICTION)
    for name in "seen", "usual", "key", "name", "radius", "group", "seen_at", "is_measured":
        out[name] = tracks[name]
    out["position"], out["velocity"] = mean["position"] + ahead * mean["velocity"], mean["velocity"]
    variance = mean["pp"] + ahead * (2 * mean["pv"] + ahead * mean["vv"])
    out["velocity_std"], out["position_std"] = np.sqrt(mean["vv"]), np.sqrt(variance.clip(0))
    out["age"] = np.maximum(t - tracks["born"], 0)
    out["is_confirmed"] = tracks["hits"] >= CONFIRMING_HITS
    out["is_doubtful"] = now - tracks["doubted_at"] < DOUBT
