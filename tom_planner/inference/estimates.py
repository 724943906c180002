"""What a decision tells of each person."""

from tom_planner.inference.level_estimator import Levels
from tom_planner.tracking.track import Track
from tom_planner.types import Array, PersonEstimate


def estimates_of(
    t: float, tracks: list[Track], levels: list[Levels], answers: dict[int, Array]
) -> tuple[PersonEstimate, ...]:
    """`answers` holds each player's paths, by track key."""
    estimates = [
        PersonEstimate(
            track.id,
            track.position.real,
            track.position.imag,
            track.velocity.real,
            track.velocity.imag,
            chances,
            answers.get(track.key),
            track.radius,
            t - track.measured_at if t > track.measured_at else 0.0,
            track.is_person,
        )
        for track, chances in zip(tracks, levels, strict=True)
    ]
    return tuple(estimates)
