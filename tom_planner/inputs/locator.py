"""Choose the frame to plan in, and place the robot and everything else in it."""

import cmath
import math
from typing import Any, NamedTuple

from tom_planner.errors import InputError
from tom_planner.inputs.alternation import Alternation
from tom_planner.inputs.feed import Feed, off_the_clock
from tom_planner.inputs.geometry import Transform, frame_name, stamp_of, transform_of
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pose_history import DISAGREEMENT, PoseHistory
from tom_planner.inputs.transforms import ODOMETRY_RETURN, TransformBuffer, describe
from tom_planner.types import RobotState

_UNRELATED = 1e3  # m between poses in different frames


class Odometry(NamedTuple):
    """What is kept of a nav_msgs/Odometry."""

    frame: str
    base: str
    stamp: float
    pose: Transform
    linear: float
    angular: float
    lateral: float

    def carried_on(self, pose: Transform, t: float) -> RobotState:
        """The robot, which was at `pose`, after keeping these speeds until `t`."""
        (x, y, _), yaw, turn = pose.translation, pose.yaw, self.angular * (t - self.stamp)
        if t != self.stamp:
            move = complex(self.linear, self.lateral) * cmath.rect(t - self.stamp, yaw + turn / 2)
            x, y, yaw = x + move.real, y + move.imag, math.remainder(yaw + turn, math.tau)
        return RobotState(x, y, yaw, self.linear, self.angular, self.lateral)

    def surprise(self, later: "Odometry") -> float:
        """How far another message is from where this one leads, a radian counting as a metre."""
        if later.frame != self.frame:
            return _UNRELATED
        if (plain := self.pose.distance(later.pose)) < ODOMETRY_RETURN * DISAGREEMENT:
            return plain  # too little for the speeds to matter
        led_to, (x, y, _) = self.carried_on(self.pose, later.stamp), later.pose.translation
        turn = math.remainder(later.pose.yaw - led_to.yaw, math.tau)
        return math.hypot(x - led_to.x, y - led_to.y) + abs(turn)


class MissingTransform(InputError):
    """A transform that is needed is absent, stale or disputed."""


class Locator:
    """The robot's odometry and the tree of frames."""

    def __init__(self, options: InputOptions) -> None:
        self._map_frame = frame_name(options.map_frame)
        self.frame = self._map_frame  # the one to plan in
        self.transforms = TransformBuffer()
        self.odometry: Feed[Odometry] = Feed(options.input_timeout)
        self._timeout = options.input_timeout
        self._poses = PoseHistory("")
        self._turns = Alternation(Odometry.surprise, DISAGREEMENT)
        self._localised = False
        self._corrections: list[str] = []
        self._now, self._patience = 0.0, math.inf
        # Within one step: the frames found to be fresh, and the robot's pose by time.
        self._checked: set[tuple[str, str]] = set()
        self._base_poses: dict[float, Transform] = {}

    @property
    def latest(self) -> Odometry | None:
        """The newest odometry."""
        return self.odometry.recent[-1][1] if self.odometry.recent else None

    def on_odometry(self, message: Any, now: float) -> None:
        """Take in a nav_msgs/Odometry."""
        pose = transform_of(message.pose.pose.position, message.pose.pose.orientation)
        twist = message.twist.twist
        speeds = float(twist.linear.x), float(twist.angular.z), float(twist.linear.y)
        if not math.isfinite(sum(speeds)):
            raise InputError("a velocity is not finite")
        frame = frame_name(message.header.frame_id) or self._map_frame
        base = frame_name(message.child_frame_id)
        if base in ("", frame):  # pedsim_ros names the odometry's own frame as its child
            base = "base_link"
        stamp = (stated := stamp_of(message.header)) or now
        odometry = Odometry(frame, base, stamp, pose, *speeds)
        if not off_the_clock(stamp, now, self._timeout):
            self._turns.add(odometry, now, ODOMETRY_RETURN)
        self.odometry.add(odometry, stated, now)
        if self._poses.parent != frame:
            self._poses, self.transforms.odometry_frame = PoseHistory(frame), frame
        self._poses.add(stamp, pose)
        self.transforms.suggest(frame, base, stamp, pose)
        self._base_poses.clear()

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self.odometry.restart()
        self.transforms.forget_motion()
        self._poses = PoseHistory("")
        self._turns = Alternation(Odometry.surprise, DISAGREEMENT)

    def require_odometry(self, now: float, patience: float) -> None:
        """Raise `InputError` unless it is fresh, and all its sources agree."""
        if not self.odometry.is_fresh(now, patience):
            raise InputError(self.odometry.failure)
        if (rivals := self._turns.rivals(now)) and self._turns.last:
            both = (f"{describe(x.pose)} in {x.frame}" for x in (self._turns.last, rivals[0]))
            raise InputError(f"two sources disagree: {' and '.join(sorted(both))}")

    def prepare(self, now: float, patience: float, frame_of_map: str | None) -> None:
        """Choose the frame, and set the time by which transforms are judged stale."""
        self._now, self._patience = now, patience
        self._checked.clear()
        self._base_poses.clear()
        odom = self._poses.parent
        # Once localised, losing the transform is a fault and no reason to change frames.
        self._localised |= self.transforms.connects(self._map_frame, odom)
        if frame_of_map is not None:
            self.frame = frame_of_map or self._map_frame
        elif odom:
            self.frame = self._map_frame if self._localised else odom
        joined = self.transforms.connects(self.frame, odom)
        self._corrections = self.transforms.links(self.frame, odom) if joined else []

    def place(self, frame: str, stamp: float) -> Transform:
        """The pose of a frame in the planning frame. No name means the planning frame."""
        frame = frame or self.frame
        self._require(self.frame, frame)
        return self.transforms.lookup(self.frame, frame, stamp, self._corrections)

    def correction(self) -> Transform:
        """Where localisation now puts the odometry's frame."""
        return self.place(self._poses.parent, self._now)

    def is_corrected(self, frame: str) -> bool:
        """Whether a frame moves along when localisation corrects the robot's pose."""
        return set(self._corrections) <= set(self.transforms.links(self.frame, frame or self.frame))

    def is_on_robot(self, frame: str) -> bool:
        """Whether a frame moves with the base."""
        return self.transforms.hangs_from(frame, self.odometry.recent[-1][1].base)

    def covers(self, frame: str, stamp: float) -> bool:
        """Whether `place` has samples up to this time, give or take a moment."""
        frame = frame or self.frame
        self._require(self.frame, frame)
        return stamp <= self.transforms.known_until(self.frame, frame, self._corrections) + 0.02

    def base_pose(self, stamp: float) -> Transform:
        """The robot's pose in the planning frame at a recent time."""
        if known := self._base_poses.get(stamp):
            return known
        odom, base = self.odometry.recent[-1][1][:2]
        pose = self._poses.at(stamp)
        if odom != self._map_frame and self.transforms.connects(odom, base):
            # tf may hold a fused estimate, which localisation corrects and sensors hang from.
            # It often arrives after the odometry, which then supplies the latest motion.
            self._require(odom, base)
            shared = min(stamp, self.transforms.known_until(odom, base))
            fused = self.transforms.lookup(odom, base, shared)
            pose = fused if shared == stamp else fused @ self._poses.at(shared).inverse() @ pose
        pose = pose if odom == self.frame else self.place(odom, stamp) @ pose
        return self._base_poses.setdefault(stamp, pose)

    def robot(self, t: float) -> RobotState:
        """The robot at its last odometry, carried on at the same speeds until `t`."""
        stamp, odometry = self.odometry.recent[-1]
        try:
            self.transforms.require_one_parent(odometry.base, self._now)
        except InputError as error:
            raise MissingTransform(str(error)) from None
        return odometry.carried_on(self.base_pose(stamp), max(t, stamp))

    def _require(self, target: str, source: str) -> None:
        if target == source or (target, source) in self._checked:
            return
        try:
            self.transforms.require_fresh(
                target, source, self._now, self._patience, self._corrections
            )
        except InputError as error:
            raise MissingTransform(str(error)) from None
        self._checked.add((target, source))
