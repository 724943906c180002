"""Choose the frame to plan in, and place the robot and everything else in it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from tom_planner.errors import InputError
from tom_planner.inputs.feed import Feed
from tom_planner.inputs.geometry import Transform, frame_name, stamp_of, transform_of
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.transforms import PoseHistory, TransformBuffer
from tom_planner.types import RobotState


class Odometry(NamedTuple):
    """What is kept of a nav_msgs/Odometry beside its pose."""

    frame: str
    base: str
    linear: float
    angular: float


class MissingTransform(InputError):
    """A transform that is needed is absent or stale."""


class Locator:
    """The robot's odometry and the tree of frames."""

    def __init__(self, options: InputOptions) -> None:
        self._map_frame = frame_name(options.map_frame)
        self.frame = self._map_frame  # the one to plan in
        self.transforms = TransformBuffer()
        self.odometry: Feed[Odometry] = Feed(options.input_timeout)
        self._poses = PoseHistory("")
        self._localised = False
        self._corrections: list[str] = []
        self._now, self._patience = 0.0, math.inf

    def on_odometry(self, message: Any, now: float) -> None:
        """Take in a nav_msgs/Odometry."""
        pose = transform_of(message.pose.pose.position, message.pose.pose.orientation)
        twist = message.twist.twist
        if not math.isfinite(twist.linear.x + twist.angular.z):
            raise InputError("a velocity is not finite")
        frame = frame_name(message.header.frame_id) or self._map_frame
        base = frame_name(message.child_frame_id)
        if base in ("", frame):  # pedsim_ros names the odometry's own frame as its child
            base = "base_link"
        odometry = Odometry(frame, base, float(twist.linear.x), float(twist.angular.z))
        self.odometry.add(odometry, stamp_of(message.header), now)
        stamp = self.odometry.recent[-1][0]
        if self._poses.parent != frame:
            self._poses = PoseHistory(frame)
        self._poses.add(stamp, pose)
        self.transforms.suggest(frame, base, stamp, pose)

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self.odometry.restart()
        self.transforms.forget_motion()
        self._poses = PoseHistory("")

    def prepare(self, now: float, patience: float, frame_of_map: str | None) -> None:
        """Choose the frame, and set the time by which transforms are judged stale."""
        self._now, self._patience = now, patience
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

    def covers(self, frame: str, stamp: float) -> bool:
        """Whether `place` has samples up to this time, give or take a moment."""
        frame = frame or self.frame
        self._require(self.frame, frame)
        return stamp <= self.transforms.known_until(self.frame, frame, self._corrections) + 0.02

    def base_pose(self, stamp: float) -> Transform:
        """The robot's pose in the planning frame at a recent time."""
        odom, base, _, _ = self.odometry.recent[-1][1]
        pose = self._poses.at(stamp)
        if odom != self._map_frame and self.transforms.connects(odom, base):
            # tf may hold a fused estimate, which localisation corrects and sensors hang from.
            # It often arrives after the odometry, which then supplies the latest motion.
            self._require(odom, base)
            shared = min(stamp, self.transforms.known_until(odom, base))
            since = self._poses.at(shared).inverse() @ pose
            pose = self.transforms.lookup(odom, base, shared) @ since
        return self.place(odom, stamp) @ pose

    def robot(self, t: float) -> RobotState:
        """The robot at its last odometry, carried on at the same speeds until `t`."""
        stamp, odometry = self.odometry.recent[-1]
        pose = self.base_pose(stamp)
        x, y, _ = pose.translation
        state = RobotState(x, y, pose.yaw, odometry.linear, odometry.angular)
        if t <= stamp:
            return state
        travel, turn = state.linear * (t - stamp), state.angular * (t - stamp)
        return replace(
            state,
            x=x + travel * math.cos(state.yaw + turn / 2),
            y=y + travel * math.sin(state.yaw + turn / 2),
            yaw=math.remainder(state.yaw + turn, math.tau),
        )

    def _require(self, target: str, source: str) -> None:
        try:
            self.transforms.require_fresh(
                target, source, self._now, self._patience, self._corrections
            )
        except InputError as error:
            raise MissingTransform(str(error)) from None
