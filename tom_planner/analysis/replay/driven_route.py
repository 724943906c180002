"""The way that the robot really drove, as the plans that a global planner might have sent."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from tom_planner.analysis import messages
from tom_planner.analysis.replay.events import TICK, Event, deliver
from tom_planner.analysis.replay.playback import POSE_ROLES, Onlooker, Playback

_SPACING = 0.25  # m
_LONGEST_LEG = 160  # points
_LEAST_AHEAD = 60  # points; with fewer left, a leg is extended if it can be
_TURNING_BACK = 0.5  # m lost from the farthest point of a leg
_STRETCH = 6  # points over which a speed is measured
_JUMP = 1.0  # m more in one tick than the robot's speed explains


class Waypoint(NamedTuple):
    """Where the robot was at one tick."""

    tick: int  # counted, since a clock may go back
    x: float
    y: float
    frame: str
    continues: bool  # it drove here from the last one, with no jump


def driven_waypoints(playback: Playback) -> list[Waypoint]:
    """Play the recording once, for the robot's pose alone."""
    pipeline = playback.pipeline(POSE_ROLES, Onlooker)
    decisions = (deliver(pipeline, event) for event in playback.events(POSE_ROLES))
    waypoints: list[Waypoint] = []
    for tick, _ in enumerate(filter(None, decisions)):
        if (robot := pipeline.robot) is None or "odom" in pipeline.problems:
            continue
        here = Waypoint(tick, robot.x, robot.y, pipeline.frame, False)
        if not waypoints or here.frame != waypoints[-1].frame:
            waypoints.append(here)
        elif (moved := _apart(here, waypoints[-1])) >= _SPACING:
            reach = _JUMP + abs(robot.linear) * playback.config.control_period
            waypoints.append(here._replace(continues=moved < reach))
    return waypoints


def cruising_speed(waypoints: list[Waypoint], period: float) -> float | None:
    """The speed that the robot passed on only a tenth of its way, if it drove far enough to say."""
    stretches = (waypoints[n : n + _STRETCH] for n in range(len(waypoints) - _STRETCH + 1))
    speeds = [
        sum(starmap(_apart, pairwise(points))) / (period * (points[-1].tick - points[0].tick))
        for points in stretches
        if all(point.continues for point in points[1:])
    ]
    return float(np.percentile(speeds, 90)) if speeds else None


def legs(waypoints: list[Waypoint]) -> Iterator[list[Waypoint]]:
    """Overlapping stretches, each due at the tick of its first point.

    One route would not do: a planner takes the short cut wherever a route meets itself, and has
    arrived at once if it ends where it began. So a leg only ever leads away from its start.
    """
    end = 0
    for start in range(len(waypoints)):
        if end - start >= _LEAST_AHEAD:
            continue
        farthest = _farthest(waypoints, start)
        if farthest > max(start, end):
            end = farthest
            yield waypoints[start : end + 1]


def with_plans(events: Iterable[Event], waypoints: list[Waypoint]) -> Iterator[Event]:
    """Add each leg as a plan, just before its tick."""
    coming = legs(waypoints)
    leg, tick = next(coming, None), 0
    for event in events:
        if event.role == TICK:
            if leg and leg[0].tick <= tick:
                points = [(point.x, point.y) for point in leg]
                yield Event(event.time, "plan", messages.path(event.time, points, leg[0].frame))
                leg = next(coming, None)
            tick += 1
        yield event


def _farthest(waypoints: list[Waypoint], start: int) -> int:
    best, reach = start, 0.0
    for index in range(start + 1, min(start + _LONGEST_LEG, len(waypoints))):
        distance = _apart(waypoints[start], waypoints[index])
        if not waypoints[index].continues or distance < reach - _TURNING_BACK:
            break
        if distance > reach:
            best, reach = index, distance
    return best


def _apart(a: Waypoint, b: Waypoint) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)
