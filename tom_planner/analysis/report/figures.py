"""The page's figures, each with where it comes from."""

import math
from typing import Literal, NamedTuple

from tom_planner.analysis.incidents import motion, proximity
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.levels import misfits
from tom_planner.analysis.report.words import duration

Source = Literal["recorded", "computed", "simulator's truth", "absent"]


class Figure(NamedTuple):
    value: str
    source: Source
    is_bad: bool = False


NOT_RECORDED = Figure("not recorded", "absent")


def figures(recording: Recording) -> dict[str, Figure]:
    """The few numbers to take in at a glance."""
    contacts, gap = recording.incident_counts()["contact"], recording.closest_gap
    measured: Source = "simulator's truth" if recording.has_truth else "computed"
    of_people = {
        "Contacts": Figure(f"{contacts:,}", measured, contacts > 0),
        "Closest gap": Figure(f"{gap:.2f} m", measured, gap < 0)
        if math.isfinite(gap)
        else Figure("nobody seen", "absent"),
        "People": Figure(f"{len(recording.people):,}", "computed"),
        "Encounters": Figure(f"{len(recording.meetings):,}", "computed"),
        "Mean level λ": Figure(f"{recording.beliefs[-1][1].mean:.2f}", "computed")
        if any(misfits(encounter.likelihood) for encounter in recording.encounters)
        else Figure("no evidence", "absent"),
    }
    if "people" in recording.lacks or not recording.frames.kept:
        of_people = dict.fromkeys(of_people, NOT_RECORDED)
    distance = Figure(f"{recording.odometer.distance:,.1f} m", "computed")
    return {
        "Goal": goal_figure(recording),
        **of_people,
        "Duration": Figure(duration(recording.end - recording.start), "recorded"),
        "Distance": distance if recording.frames.kept else NOT_RECORDED,
    }


def arrival(recording: Recording) -> str | None:
    """How the last goal ended: "arrived", "failed" or "not reached". None if there was none."""
    if recording.failure:
        return "failed"
    if recording.arrivals.is_reached:
        return "arrived"
    if recording.arrivals.goal is None:
        return None
    gave_up = not recording.shadow and recording.frames.kept[-1].choice.status == "unreachable"
    return "failed" if gave_up else "not reached"


def goal_figure(recording: Recording) -> Figure:
    if (state := arrival(recording)) is None:
        return NOT_RECORDED
    return Figure(state, "computed" if recording.shadow else "recorded", state != "arrived")


def speed_source(recording: Recording) -> str:
    return "computed from positions" if "speeds" in recording.lacks else "recorded by odometry"


def sources(recording: Recording) -> dict[str, str]:
    """What on the page was recorded, what was computed and how, and what is missing."""
    config, lacks = recording.config, recording.lacks
    body = "its footprint" if config.footprint else f"a disc of radius {config.robot_radius:g} m"
    people = "the simulator's true people" if recording.has_truth else "the people as tracked"
    commands = "Recorded: they are what the planner sent."
    if recording.shadow:
        commands = "Recorded." if recording.has_commands else "No commands were recorded."
    decisions = "Recorded as the planner made them."
    if "decisions" in lacks:
        decisions = "Not computed: only levels were read."
    elif recording.shadow:
        decisions = (
            "Computed: what this planner would have done from each recorded moment. It did not "
            "drive the robot, so a wish to turn lasts for as long as the robot ignores it."
        )
    return {
        "The robot's pose": "Recorded. Between two steps the picture is interpolated.",
        "Its speeds": f"{speed_source(recording).capitalize()}.",
        "Its commands": commands,
        "Its goal": "Not recorded. The planner is given the route that the robot drove."
        if "goal" in lacks and "decisions" not in lacks
        else "Not recorded."
        if arrival(recording) is None
        else f"Recorded. To arrive is to come within {config.goal_tolerance:g} m of it.",
        "People": "Not recorded."
        if "people" in lacks
        else "Computed: tracks, filtered from the recorded detections. A hollow one is out of "
        "sight and only predicted, and counts for no gap.",
        "Gaps and contacts": f"Computed between the robot, as {body}, and {people}, as discs of "
        f"their given radius or else {config.person_radius:g} m. Below 0 is contact.",
        "Incidents": f"Computed. A close fast pass is a gap under {proximity.CLOSE_GAP:g} m at "
        f"over {proximity.FAST_SPEED:g} m/s. A hard stop brakes at over "
        f"{motion.hard_braking(config):.2g} m/s². A stall is {motion.STALL_TIME:g} s within "
        f"{motion.STALL_RADIUS:g} m, "
        f"{'between two drives' if 'goal' in lacks else 'short of a goal'}.",
        "Levels, outcomes and λ": "Computed from how people walked. They are estimates.",
        "Decisions, Q values, costs and predicted paths": decisions,
    }
