"""Decide which detection belongs to which track. Points are complex numbers."""

import numpy as np

from tom_planner.types import Array

GATE_SIGMAS = 4.0
GATE_SLACK = 0.3  # m: a tracker's centre can hop from one leg to the other
NEW_TRACK_COST = 6.0  # in nats, as are all scores here
CLOSE_CALL = 2.0  # a rival that scores within this of the winner casts doubt on it


def candidates(
    predicted: Array, variances: Array, widest: Array, detected: Array
) -> tuple[Array, Array, Array]:
    """The track, the detection and the score of each pair that could be one body."""
    gates = np.minimum(GATE_SIGMAS * np.sqrt(variances) + GATE_SLACK, widest)
    tracks, detections = np.nonzero(np.abs(predicted[:, None] - detected) <= gates[:, None])
    variance = variances[tracks]
    squared = np.abs(predicted[tracks] - detected[detections]) ** 2
    # Student's t with 6 degrees of freedom: one bad detection must not cost a track its body.
    cost = np.log(variance) + 4 * np.log1p(squared / (6 * variance))
    return tracks, detections, NEW_TRACK_COST - cost


def assign(tracks: Array, detections: Array, scores: Array) -> tuple[Array, Array, Array]:
    """The best one-to-one choice of pairs, as tracks and detections, and the tracks in doubt."""
    worthwhile = scores > 0
    tracks, detections, scores = tracks[worthwhile], detections[worthwhile], scores[worthwhile]
    chosen = np.bincount(tracks)[tracks] + np.bincount(detections)[detections] == 2
    if chosen.all():
        return tracks, detections, tracks[:0]

    contested = ~chosen
    rivals, rows = np.unique(tracks[contested], return_inverse=True)
    prizes, columns = np.unique(detections[contested], return_inverse=True)
    table = np.zeros((len(rivals), len(prizes)))
    table[rows, columns] = scores[contested]
    from scipy.optimize import linear_sum_assignment  # slow to import, and the kernel needs none

    won_rows, won_columns = linear_sum_assignment(table, maximize=True)
    column_won = np.full(len(rivals), -1)
    column_won[won_rows] = won_columns
    chosen[contested] = won = column_won[rows] == columns

    row_score, column_score = np.zeros(len(rivals)), np.zeros(len(prizes))
    row_score[won_rows] = column_score[won_columns] = table[won_rows, won_columns]
    to_beat = np.maximum(row_score[rows], column_score[columns])
    close = ~won & (scores[contested] > to_beat - CLOSE_CALL)
    disputed = np.zeros(len(prizes), bool)
    disputed[columns[close]] = True
    return tracks[chosen], detections[chosen], rivals[rows[close | (won & disputed[columns])]]


def misfit(predicted: Array, detected: Array) -> float:
    """How far the detections lie from the tracks, with a stranger counting as `GATE_SLACK`."""
    if not len(predicted) or not len(detected):
        return 0.0
    distances = np.abs(predicted[:, None] - detected).min(axis=0)
    return float(np.minimum(distances, GATE_SLACK).sum())
