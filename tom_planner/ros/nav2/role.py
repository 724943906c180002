"""Serve Nav2's actions with the control loop: a goal in before each step, its fate out after."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from nav2_msgs.srv import ClearEntireCostmap
from rclpy.node import Node
from std_msgs.msg import Header

from tom_planner.control.footprint import footprint_of
from tom_planner.errors import InputError
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros.command_watchdog import CommandWatchdog
from tom_planner.ros.goal_topics import GoalTopics
from tom_planner.ros.nav2 import actions
from tom_planner.ros.nav2.bond import Bond
from tom_planner.ros.nav2.endings import Cause, Ending, Patience
from tom_planner.ros.nav2.goal_server import Goal, GoalServer
from tom_planner.ros.nav2.local_costmap import LocalCostmap
from tom_planner.ros.nav2.responder import Responder
from tom_planner.ros.options import Nav2Options
from tom_planner.types import Decision

_PASSING = 0.7  # m within which a pose on the way counts as passed, as in Nav2's default tree
_FEEDBACK_PERIOD = 0.2  # s
_FARTHEST = 1e6  # m that feedback reports, so that its fields do not overflow


class Role:
    """A `controller` is silent without a goal. A `navigator` brakes, and takes `goal_pose` too."""

    def __init__(
        self,
        node: Node,
        pipeline: InputPipeline,
        watchdog: CommandWatchdog,
        topics: GoalTopics,
        options: Nav2Options,
    ) -> None:
        self.options = options
        self._node, self._pipeline, self._watchdog, self._topics = node, pipeline, watchdog, topics
        self._is_controller = watchdog.is_muted = options.nav2_role == "controller"
        self._goal: Goal | None = None  # the one that the pipeline has
        self._patience = Patience()
        self._began = self._fed_back = math.inf
        self._has_ended = self._must_clear = False  # set by the responder, for the next step

        served: list[actions.Action] = (
            [actions.FollowPath()]
            if self._is_controller
            else [actions.NavigateToPose(), actions.NavigateThroughPoses()]
        )
        self._costmap = LocalCostmap(node, pipeline) if self._is_controller else None
        self._responder = responder = Responder(node)
        self._server = GoalServer(responder, served, self._on_end)
        self._bond = Bond(responder, node.get_name())
        for kind in ("local",) if self._is_controller else ("local", "global"):
            name = responder.resolve(f"{kind}_costmap/clear_entirely_{kind}_costmap")
            responder.node.create_service(ClearEntireCostmap, name, self._clear)
        topics.on_goal = self._give_way
        responder.start()

    def activate(self) -> None:
        """Accept goals."""
        self._server.open()
        self._bond.form()

    def deactivate(self) -> None:
        """Abort the goal, and reject others."""
        self._server.shut(Ending(Cause.WITHDRAWN, "the node was deactivated"))
        self._bond.end()

    def withdraw(self) -> None:
        """Abort the goal, which someone other than its client has cancelled."""
        self._server.end(self._server.goal, Ending(Cause.WITHDRAWN, "cancelled by ~/cancel"))

    def before_step(self, now: float) -> None:
        """Hand the pipeline what has come since the last step."""
        if self._must_clear:
            self._must_clear = False
            self._pipeline.planner._perception.forget_obstacles()
            self._pipeline.planner._router.forget_obstacles()
        with self._server.lock:
            goal, has_ended, self._has_ended = self._server.goal, self._has_ended, False
            if goal:
                self._watchdog.is_muted = False
        if has_ended:
            self._drop()
        if goal and goal is not self._goal:
            self._take(goal, now)
        elif goal:
            self._pass_waypoints(goal)

    def after_step(self, header: Header, now: float, decision: Decision) -> Decision:
        """End the goal if it is over, before the command is sent."""
        pipeline, goal = self._pipeline, self._goal
        if goal is None:
            return decision
        if decision.status == "arrived" and len(pipeline.tasks.tasks) > 1:
            self._pass_waypoint(goal)
            return replace(decision, status="driving")
        ending = self._patience.ending(
            now,
            decision,
            pipeline.problems,
            pipeline.robot,
            complex(*pipeline.goal[:2]) if pipeline.goal else None,
            footprint_of(pipeline.planner.config).reach,
            self.options,
        )
        if ending:
            self._feed_back(goal, header, now)
            self._server.end(goal, ending)
        return decision

    def report(self, header: Header, now: float, decision: Decision) -> None:
        """Publish what can wait until the command has been sent."""
        if self._goal and not 0 <= now - self._fed_back < _FEEDBACK_PERIOD - 1e-3:
            self._feed_back(self._goal, header, now)
        if self._costmap:
            self._costmap.publish(now, decision)

    def close(self) -> None:
        """Give the last results time to leave, and withdraw everything."""
        self._responder.stop()
        self._server.close()
        self._responder.node.destroy_node()
        if self._costmap:
            self._costmap.close()

    def _take(self, goal: Goal, now: float) -> None:
        self._goal, self._began, self._fed_back = goal, now, math.inf
        self._topics.forget()
        try:
            self._pipeline.assign(goal.action.tasks(goal.handle.request))
        except InputError as error:
            self._server.end(goal, Ending(Cause.INVALID, str(error)))
            self._drop()

    def _give_way(self) -> None:
        self._server.end(
            self._server.goal, Ending(Cause.REPLACED, "replaced by a goal on goal_pose")
        )
        self._goal, self._has_ended, self._patience = None, False, Patience()

    def _drop(self) -> None:
        """Also a topic's goal, which an action's has replaced even if no step came between."""
        self._goal, self._patience = None, Patience()
        self._topics.forget()
        self._pipeline.cancel()

    def _pass_waypoints(self, goal: Goal) -> None:
        robot, target = self._pipeline.robot, self._pipeline.goal
        is_near = robot and target and math.dist((robot.x, robot.y), target[:2]) < _PASSING
        if is_near and len(self._pipeline.tasks.tasks) > 1:
            self._pass_waypoint(goal)

    def _pass_waypoint(self, goal: Goal) -> None:
        goal.passed += 1
        self._pipeline.assign(self._pipeline.tasks.tasks[1:])

    def _feed_back(self, goal: Goal, header: Header, now: float) -> None:
        pipeline, robot = self._pipeline, self._pipeline.robot
        if robot is None or pipeline.goal is None or goal is not self._server.goal:
            return
        self._fed_back = now
        way = np.vstack([(robot.x, robot.y), pipeline.planner.route, pipeline.goal[:2]])
        distance = float(np.hypot(*np.diff(way, axis=0).T).sum()) + pipeline.tasks.distance_beyond
        progress = actions.Progress(
            header, robot, now - self._began, min(distance, _FARTHEST), goal.passed
        )
        goal.handle.publish_feedback(goal.action.feedback(goal.handle.request, progress))

    def _on_end(self, ending: Ending) -> None:
        self._has_ended = True
        if self._is_controller:  # Nav2's velocity smoother does the braking
            self._watchdog.sign_off()
        if ending.text:
            self._node.get_logger().warning(f"goal aborted: {ending.text}")

    def _clear(self, _: Any, response: Any) -> Any:
        self._must_clear = True
        return actions.filled(response, success=True)
