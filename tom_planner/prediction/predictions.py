"""The people of one step as arrays, with where each would walk if the robot were not there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.plane import as_complex, unit
from tom_planner.prediction.caution import Caution
from tom_planner.prediction.gaits import Gaits
from tom_planner.prediction.junctions import Junctions, junctions
from tom_planner.prediction.pace import STEPS
from tom_planner.prediction.walking import STANDING_SPEED, walking_paths
from tom_planner.tracking.tracker import Track
from tom_planner.types import Array

MOST_PEOPLE = 24  # more cannot all be near one robot; the farthest are left out

_TURN_TIME = 2.0  # s ahead
_TURN_DOUBT = 0.19  # share of the change of velocity that a turn brings
_JUNCTION_GAP = 2.5  # m, as predicted, within which doors beside a walker matter
_MOST_AT_JUNCTIONS = 2
_SETTLED_ERROR = 0.35  # m/s


@dataclass(frozen=True)
class Predictions:
    """The people who could come near, the most threatening first."""

    tracks: list[Track]
    positions: Array
    velocities: Array
    closing_speeds: Array  # against a robot that drives on
    unsteadiness: Array  # m/s
    times: Array
    robot_path: Array  # [time], on an empty floor
    paths: Array  # [person, time], turning at walls
    halting_paths: Array  # straight on, as far as the first wall
    gaps: Array  # the least, were the robot to go as planned
    meeting_times: Array  # when that gap is reached
    junctions: dict[int, Junctions]  # of the first few
    caution: Caution

    def is_settled(self, index: int) -> bool:
        """Whether a person's velocity is known well enough to reason about them."""
        track = self.tracks[index]
        return track.confirmed and track.velocity_std < _SETTLED_ERROR


def look_out(
    floor: Floor,
    tracks: Sequence[Track],
    gaits: Gaits,
    robot_path: Array,
    times: Array,
    contact: float,
) -> Predictions:
    """Rank the tracks by how near they come to `robot_path`, and how soon."""
    positions = as_complex(np.array([track.position for track in tracks]).reshape(-1, 2))
    velocities = gaits.velocities
    kept = np.arange(len(tracks))
    if len(tracks) > MOST_PEOPLE:
        straight = positions[:, None] + velocities[:, None] * times
        kept = np.argsort(_threat(np.abs(straight - robot_path), times))[:MOST_PEOPLE]
    paths, halting = walking_paths(floor, positions[kept], velocities[kept], times)
    # Nobody can say just where a person will take a turn that the walls are about to force.
    turn = int(np.searchsorted(times, _TURN_TIME))
    bend = np.abs((paths[:, turn] - paths[:, turn - 1]) / times[1] - velocities[kept])
    unsteady = gaits.unsteadiness[kept] + _TURN_DOUBT * bend
    distances = np.abs(paths - robot_path)
    order = np.argsort(_threat(distances, times), kind="stable")
    kept, distances = kept[order], distances[order]
    gaps = distances.min(axis=1) - contact
    walking = np.abs(velocities[kept]) > STANDING_SPEED
    watched = np.flatnonzero(walking & (gaps < _JUNCTION_GAP) & (floor.map is not None))
    driving = np.diff(robot_path[:STEPS]).astype(complex) / times[1]
    driving = unit(driving[0]) * np.abs(driving).max()
    return Predictions(
        tracks=[tracks[index] for index in kept.tolist()],
        positions=positions[kept],
        velocities=velocities[kept],
        closing_speeds=np.abs(velocities[kept] - driving),
        unsteadiness=unsteady[order],
        times=times,
        robot_path=robot_path,
        paths=paths[order],
        halting_paths=halting[order],
        gaps=gaps,
        meeting_times=times[distances.argmin(axis=1)],
        junctions={
            index: junctions(floor, positions[kept[index]], velocities[kept[index]], times)
            for index in watched[:_MOST_AT_JUNCTIONS].tolist()
        },
        caution=Caution.among(gaits.restlessness),
    )


def _threat(distances: Array, times: Array) -> Array:
    return (distances + 0.3 * times).min(axis=1)
