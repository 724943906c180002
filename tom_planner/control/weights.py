"""Every number that sets the robot's taste. Costs are in seconds of its own delay.

`benchmarks/tune.py` searches for them, and each cost term's file gives its formula.
"""

from dataclasses import dataclass

from tom_planner.settings import setting


@dataclass(frozen=True, kw_only=True)
class Weights:
    hurry: float = setting(0.26, "How much more it costs to lose time soon than late")
    turning: float = setting(0.045, "Cost of turning", "s²/rad²")
    jerk: float = setting(
        0.6, "Cost of changing the turn rate from one command to the next", "s³/rad²"
    )
    reversing: float = setting(0.2, "Cost of driving against the route's gear", "s/m")
    new_heading: float = setting(1.4, "Cost of a heading unlike the last plan's", "s/rad²")
    new_pace: float = setting(0.2, "Cost of a velocity unlike the last plan's", "s")
    boldness: float = setting(0.4, "Cost of an action that does not slow for a close pass", "s")
    off_path: float = setting(0.5, "Cost of each second away from a given path", "1/m")
    off_path_alone: float = setting(10.0, "The same, with nobody near", "1/m")
    wall_touch: float = setting(30.0, "Cost of coming within the margin of a wall", "s")
    wall_closeness: float = setting(0.02, "Cost of each second at no gap to a wall")
    wall_reaction: float = setting(0.02, "Margin to walls that is added for each m/s", "s")
    lane_gap: float = setting(0.07, "Gap to a wall along which a lane runs", "m")
    wall_gap: float = setting(0.22, "Gap to walls from which there is no cost", "m")

    closeness: float = setting(4.2, "Cost of each metre passed at no gap to a person", "s/m")
    rush: float = setting(0.35, "Share that is added to it for each m/s of the passing", "s/m")
    comfort_reach: float = setting(2.5, "Gap at which that cost ends, in `personal_space`s")
    lingering: float = setting(0.2, "Staying near counts like passing at this speed", "m/s")
    contact: float = setting(50.0, "Cost of each metre passed at a predicted gap of 0", "s/m")
    escape: float = setting(1.5, "Times that cost, for the best way out if nobody yields")
    haste: float = setting(4.5, "Cost of each metre passed at 1 m/s too fast", "s²/m²")
    close_gap: float = setting(
        0.5, "Gap within which it keeps to `close_speed`, in `personal_space`s"
    )
    close_speed: float = setting(0.47, "Speed allowed there", "m/s")
    speed_for_gap: float = setting(14.0, "Speed allowed for each metre more", "1/s")
    overrun: float = setting(3.0, "Cost of driving at someone with no room to stop", "s/m²")
    stopping_gap: float = setting(0.2, "Gap that should be left after stopping", "m")
    waiting: float = setting(
        3.0, "Time that a person loses by waiting, with stopping and starting", "s/s"
    )
    sidestep: float = setting(0.4, "Time that a person loses by departing", "s/m")
    parting: float = setting(4.5, "Cost of driving between people who are together", "s")
    wrong_side: float = setting(2.0, "Cost of meeting someone against `passing_side`", "s")
    game_value: float = setting(0.3, "Share of the game's value that counts, beyond the horizon")

    foresight: float = setting(2.6, "Time ahead in which a cost fades to 1/e", "s")
    spread: float = setting(0.18, "Predicted gap from which contact is feared", "m")
    turn_off: float = setting(0.55, "Chance that a walker takes another way at a door or junction")
    turn_error: float = setting(0.2, "By how much that way may be misjudged", "m")
    walk_on: float = setting(0.3, "Chance that someone who has halted soon walks on")
    step_out: float = setting(
        1.3, "How far someone just seen may step, and so must be passed slowly", "m"
    )
    tracker_error: float = setting(0.25, "Time for which a track's drift adds to its radius", "s")
    committed: float = setting(0.9, "Time for which that drift adds to their front", "s")
    bend: float = setting(1.0, "Widening of `close_gap`, in what a turn moves someone unanswered")
    wake: float = setting(0.09, "Its widening for each m/s at which the two pass", "s")
    late_gap: float = setting(0.1, "The same, for each second of latency", "m/s")

    mid_corridor: float = setting(0.6, "Cost of each second away from a corridor's side", "1/m")
    side_slack: float = setting(0.05, "How near to the outermost lane counts as at the side", "m")

    cornering: float = setting(1.7, "Turn rate that a bend may seem to need, in `max_turn_rate`s")
    narrow_reaction: float = setting(0.09, "Room to walls needed for each m/s", "s")
    berth: float = setting(0.8, "Cost of passing nearer to a place that hides a person", "s/m")
    blind_pace: float = setting(1.4, "Speed of someone who may step out unseen", "m/s")
    noticing: float = setting(0.65, "Time that it takes to see them and to know their way", "s")
    blind_room: float = setting(0.4, "Way beyond a blind corner in which the robot may stop", "m")
