"""From the router's reference to a command: latency, the optimizer, the safety filter, the goal."""

import math
from dataclasses import dataclass

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.costs.consistency import commitment_to
from tom_planner.control.costs.term import Surroundings
from tom_planner.control.footprint import footprint_of
from tom_planner.control.goal_checker import GoalChecker
from tom_planner.control.horizon import horizon_of
from tom_planner.control.latency import Latency
from tom_planner.control.motion_models import Velocity, motion_model_of, towards
from tom_planner.control.optimizer import Mind, evaluate
from tom_planner.control.progress_checker import PATIENCE, ProgressChecker
from tom_planner.control.reference import Reference
from tom_planner.control.rollout import Start
from tom_planner.control.safety_filter import WALL_MARGIN, SafetyFilter, Verdict
from tom_planner.control.sampler import TAILS, Sampler
from tom_planner.control.speed_profile import Ending, View, course_for
from tom_planner.frozen import quick_init
from tom_planner.prediction.hypotheses import Crowd
from tom_planner.routing.router import Router
from tom_planner.tracking.perception import NO_LINKS, Perception
from tom_planner.types import Array, Decision, RobotState, Status

_STILL = 0.06  # m/s
_LEAD = 0.3  # s of acceleration, and at least as many m/s, by which a command may lead the base
_MOST_POSE_DOUBT = 0.1  # m
_POSE_DOUBT_MEMORY = 20.0  # s
_BEYOND_HORIZON = 2.5  # m more of the route, at which the last steps of a rollout aim
_AT_CUSP, _AT_TURN = 0.015, 0.25  # m
_GIVING_UP = 3.0  # s without progress, at the very end of the route
_RESTING: dict[str, tuple[Status, str]] = {
    "idle": ("idle", "no goal"),
    "planning": ("planning", "looking for a route"),
}


@quick_init
@dataclass(frozen=True)
class Moment:
    t: float
    period: float  # s for which the command will hold
    robot: RobotState  # with its true velocity
    crowd: Crowd


class Controller:
    def __init__(self, config: PlannerConfig, perception: Perception, router: Router) -> None:
        self._perception, self._router = perception, router
        self._footprint, self._latency = footprint_of(config), Latency()
        self._pose_doubt, self._task, self._is_driving = 0.0, -1, False
        self._goal_checker, self._goal = GoalChecker(), router.goal
        self._revision = router.revision
        self.configure(config)
        self.forget_motion()

    @property
    def has_ended(self) -> bool:
        return self._goal_checker.ending is not None

    def configure(self, config: PlannerConfig) -> None:
        self._config, self._base = config, motion_model_of(config)

    def forget_motion(self) -> None:
        """Drop all that assumed that the last step led to this one."""
        self._sampler = Sampler()
        self._progress = ProgressChecker()
        self._filter = SafetyFilter(self._footprint)
        self._latency.forget_commands()

    def note_task(self) -> None:
        """A goal or a path has been given, perhaps the same again, or cancelled."""
        router = self._router
        if router.task != self._task or self.has_ended:
            self._progress = ProgressChecker()
        if (router.task, router.goal) != (self._task, self._goal) or self.has_ended:
            self._goal_checker = GoalChecker()
        self._task, self._goal = router.task, router.goal

    def note_other_command(self, command: Velocity | None) -> None:
        """The base was not given our last command but this one, or one that is not known."""
        self._latency.replace_last(command)

    def note_correction(self, distance: float) -> None:
        """Localisation has moved the robot, so keep further from walls for a while."""
        self._pose_doubt = max(self._pose_doubt, min(distance, _MOST_POSE_DOUBT))

    def decide(self, now: Moment, mind: Mind) -> tuple[Decision, dict[int, Array]]:
        """The command, and how each player would answer it at each level, by track key."""
        router, robot = self._router, now.robot
        self._pose_doubt *= math.exp(-now.period / _POSE_DOUBT_MEMORY)
        if self._is_driving:
            self._latency.learn(now.t, Velocity.of(robot))
        else:  # another node may be driving
            self._latency.forget_commands()
        if router.state != "idle" and not self.has_ended:
            here, links = complex(robot.x, robot.y), self._perception.links
            router.advance(now.t, robot, self._progress.discs(now.t, here, now.crowd, links))
        answers: dict[int, Array] = {}
        if router.state == "ready" and not self.has_ended:
            decision, answers = self._drive(now, mind)
        else:
            decision = self._brake(now)
        command = Velocity(decision.linear, decision.lateral, decision.angular)
        self._is_driving = any(command) or bool(decision.q_values)
        self._latency.note(now.t, command)
        return decision, answers

    def _brake(self, now: Moment) -> Decision:
        router = self._router
        resting = _RESTING.get(router.state, ("unreachable", router.reason))
        status, reason = self._goal_checker.ending or resting
        if not self._is_driving and status != "planning":
            return Decision(0.0, 0.0, status, reason, latency=self._total_latency())
        start = self._start(now)
        wanted = self._base.reachable(start.command, Velocity(), now.period)
        if start.command.linear:  # it keeps to its arc
            turn = start.command.angular * wanted.linear / start.command.linear
            wanted = self._base.reachable(start.command, Velocity(0, 0, turn), now.period)
        verdict = self._checked(np.array([wanted], np.float32).T, start, self._surroundings(), now)
        command = verdict.command if verdict.cause else wanted
        return Decision(
            *(command.linear, command.angular, status, reason),
            guarded=bool(verdict.cause),
            lateral=command.lateral,
            latency=self._total_latency(),
        )

    def _drive(self, now: Moment, mind: Mind) -> tuple[Decision, dict[int, Array]]:
        config, limits, router = self._config, self._base.limits, self._router
        start, surroundings = self._start(now), self._surroundings()
        length = limits.speed * (horizon_of(limits, now.period).times.item(-1) + start.delay)
        reference = router.reference(now.robot, length + _BEYOND_HORIZON)
        self._note_progress(now, reference)
        is_stalled = self._progress.tried_for(now.t) > _GIVING_UP and not router.is_searching
        ending, perception = self._ending(reference, start, is_stalled), self._perception
        spots = perception.blind_spots(now.robot)
        view = View(surroundings.floor, spots, perception.age, now.crowd.positions)
        course = course_for(reference, ending, start, self._footprint, view, limits, mind.weights)

        evaluation = evaluate(
            self._sampler, start, course, surroundings, now.crowd, mind, config, limits, now.period
        )
        ranking = evaluation.ranking
        commands = evaluation.scene.motions.commands[:, 0, ::TAILS].take(ranking, axis=1)
        verdict = self._checked(commands, start, surroundings, now)
        trunk = ranking.item(verdict.choice or 0)
        tails = evaluation.choice.best_tails(trunk)
        why, command = evaluation.explain(trunk, tails[0]), verdict.command
        commitment = commitment_to(evaluation.scene.motions, trunk * TAILS + tails[0])
        self._sampler.keep(trunk, tails, commitment)
        self._progress.note_plan(why.costs["time"], "groups" in why.costs)

        if router.goal and reference.stops and not reference.beyond:
            end, velocity = reference.points.item(-1), Velocity.of(now.robot)
            self._goal_checker.check(
                router.goal, end, now.robot, velocity, command, config, is_stalled
            )
        status, reason = self._goal_checker.ending or self._status(now, verdict, why.subject)
        is_overruled = verdict.choice != 0
        decision = Decision(
            *(command.linear, command.angular, status, reason, why.action, why.q_values),
            guarded=is_overruled,
            path=why.path,
            lateral=command.lateral,
            costs=why.costs,
            subject=why.subject,
            latency=self._total_latency(),
            unfiltered=(float(commands[0, 0]), float(commands[2, 0])) if is_overruled else None,
        )
        return decision, why.answers

    def _start(self, now: Moment) -> Start:
        """Go on from the last command, unless the base has plainly not followed it."""
        limits, velocity = self._base.limits, Velocity.of(now.robot)
        start = self._latency.start(now.t, now.robot, velocity, self._config.command_latency)
        seconds = _LEAD + start.lag
        speed = max(seconds * max(limits.accel, limits.decel), _LEAD)
        turn = max(seconds * limits.turn_accel, 2 * _LEAD)
        now_linear, now_lateral, now_angular = start.velocity
        linear, lateral, angular = start.command
        is_off = abs(linear - now_linear) > speed or abs(lateral - now_lateral) > speed
        if not (is_off or abs(angular - now_angular) > turn):
            return start
        command = map(towards, start.velocity, start.command, (speed, speed, turn))
        return start._replace(command=Velocity(*command))

    def _surroundings(self) -> Surroundings:
        perception, router = self._perception, self._router
        # Where no way leads round a group, it is better to go through than to stand.
        links = NO_LINKS if router.blocked else perception.links
        margin = WALL_MARGIN + self._pose_doubt
        return Surroundings(perception.floor, router.barrier, links, margin, perception.sees_behind)

    def _note_progress(self, now: Moment, reference: Reference) -> None:
        limits, points = self._base.limits, reference.points
        left = (reference.length + reference.beyond) / limits.speed
        if len(points) < 4 and self._router.goal:
            yaw = reference.yaws[-1] if reference.beyond else self._router.goal[2]
            turn = 0 if yaw is None else math.remainder(yaw - now.robot.yaw, math.tau)
            left += (abs(turn) - math.pi) / limits.turn_rate
        if self._router.revision != self._revision:
            self._revision, self._goal_checker = self._router.revision, GoalChecker()
            self._progress.measure_from(now.t, left)
        self._progress.note(now.t, left)

    def _ending(self, reference: Reference, start: Start, is_stalled: bool) -> Ending:
        """How the robot is to stop at the end of this reference, if it stops there."""
        goal, config = self._router.goal, self._config
        is_car = config.motion_model == "ackermann"  # it must come to a stop facing rightly
        if goal and reference.stops and not reference.beyond:
            limits = self._base.limits
            radius = self._goal_checker.settle_radius(
                reference, goal, start, limits, config, is_stalled
            )
            return Ending(radius, reference.yaws[-1] if is_car and goal[2] is not None else goal[2])
        if len(reference.points) == 1 and reference.beyond:
            return Ending(_AT_TURN, reference.yaws[-1])
        return Ending(_AT_CUSP, reference.yaws[-1] if is_car and reference.stops else None)

    def _checked(self, commands: Array, start: Start, around: Surroundings, now: Moment) -> Verdict:
        limits = self._base.limits
        return self._filter.check(commands, start, limits, now.period, around, now.crowd)

    def _status(self, now: Moment, verdict: Verdict, subject: str) -> tuple[Status, str]:
        router, is_still = self._router, verdict.command.speed < _STILL
        stalled = self._progress.stalled_for(now.t)
        if stalled > PATIENCE or (router.blocked and (is_still or stalled > _GIVING_UP)):
            return "blocked", router.reason or "people or obstacles close the way"
        if verdict.choice != 0:
            return "driving", f"the safety filter keeps room to stop before {verdict.cause}"
        if is_still and subject:
            return "waiting", f"waiting for person {subject}"
        if router.blocked and len(self._perception.links):
            return "driving", "no way leads round the people who stand together"
        return "driving", ""

    def _total_latency(self) -> float:
        given = self._config.command_latency
        return given if given >= 0 else self._latency.delay + self._latency.lag
