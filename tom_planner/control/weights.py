"""Every number that sets the robot's taste. Costs are in seconds of its own delay.

`benchmarks/tune.py` searches for them, and each cost term's file gives its formula.
"""

from dataclasses import dataclass

from tom_planner.settings import setting


@dataclass(frozen=True, kw_only=True)
class Weights:
    hurry: float = setting(0.45, "How much more it costs to lose time soon than late")
    turning: float = setting(0.012, "Cost of turning", "s²/rad²")
    jerk: float = setting(
        0.22, "Cost of changing the turn rate from one command to the next", "s³/rad²"
    )
    reversing: float = setting(0.2, "Cost of driving against the route's gear", "s/m")
    new_heading: float = setting(0.04, "Cost of an action's heading unlike the last", "s/rad²")
    new_pace: float = setting(0.08, "Cost of an action's pace unlike the last", "s")
    off_path: float = setting(0.5, "Cost of each second away from a given path", "1/m")
    off_path_alone: float = setting(10.0, "The same, with nobody near", "1/m")
    wall_touch: float = setting(30.0, "Cost of coming within the margin of a wall", "s")
    wall_closeness: float = setting(0.04, "Cost of each second at no gap to a wall")
    wall_gap: float = setting(0.22, "Gap to walls from which there is no cost", "m")

    closeness: float = setting(10.0, "Cost of each metre passed at no gap to a person", "s/m")
    comfort_reach: float = setting(2.2, "Gap at which that cost ends, in `personal_space`s")
    lingering: float = setting(0.7, "Staying near counts like passing at this speed", "m/s")
    contact: float = setting(20.0, "Cost of each metre passed at a predicted gap of 0", "s/m")
    haste: float = setting(9.0, "Cost of each metre passed at 1 m/s too fast", "s²/m²")
    close_gap: float = setting(0.88, "Gap within which it keeps to `close_speed`, likewise")
    close_speed: float = setting(0.42, "Speed allowed there", "m/s")
    speed_for_gap: float = setting(12.0, "Speed allowed for each metre more", "1/s")
    overrun: float = setting(5.0, "Cost of driving at someone with no room to stop", "s/m²")
    stopping_gap: float = setting(0.1, "Gap that should be left after stopping", "m")
    waiting: float = setting(
        2.5, "Time that a person loses by waiting, with stopping and starting", "s/s"
    )
    sidestep: float = setting(0.4, "Time that a person loses by departing", "s/m")
    parting: float = setting(4.0, "Cost of driving between people who are together", "s")
    wrong_side: float = setting(2.0, "Cost of meeting someone against `passing_side`", "s")
    game_value: float = setting(0.3, "Share of the game's value that counts, beyond the horizon")

    foresight: float = setting(1.55, "Time ahead in which a cost fades to 1/e", "s")
    spread: float = setting(0.06, "Predicted gap from which contact is feared", "m")
    lapse: float = setting(0.4, "Chance that someone of any level fails to answer this time")
    turn_off: float = setting(0.25, "Chance that a walker turns into a door beside them")
    retrace: float = setting(0.5, "Chance that an oncoming walker follows the route round a bend")
    walk_on: float = setting(0.2, "Chance that someone who has halted walks on at once")
    tracker_error: float = setting(1.0, "Standard deviations of a track added to its radius")

    cornering: float = setting(1.7, "Turn rate that a bend may seem to need, in `max_turn_rate`s")
    narrow_reaction: float = setting(0.09, "Room to walls needed for each m/s", "s")
    blind_speed: float = setting(0.65, "Speed right beside a place that hides a person", "m/s")
    speed_for_sight: float = setting(0.5, "Speed allowed for each metre from that place", "1/s")
