"""The planner node while it is configured: when it plans, and where the result goes."""

import sys
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros.belief_keeper import BeliefKeeper
from tom_planner.ros.command_watchdog import CommandWatchdog
from tom_planner.ros.goal_topics import GoalTopics
from tom_planner.ros.live_report import LiveReport
from tom_planner.ros.options import Nav2Options, NodeOptions, parameter_files_in
from tom_planner.ros.senses import Senses
from tom_planner.ros.telemetry import Telemetry
from tom_planner.ros.zone_topics import ZoneTopics
from tom_planner.textfiles import check_outputs
from tom_planner.types import Decision

if TYPE_CHECKING:
    from tom_planner.ros.nav2.role import Role

_GRAPH_PERIOD = 0.2  # s
_CHORES_PERIOD = 1.0  # s
_INACTIVE = Decision(0.0, 0.0, "idle", "the node is inactive")


class ControlLoop:
    """Listens from the start, and plans once each control period while it is active."""

    def __init__(
        self,
        node: Node,
        config: PlannerConfig,
        inputs: InputOptions,
        options: NodeOptions,
        nav2: Nav2Options,
    ) -> None:
        create_role = _role_class(nav2.nav2_role)
        outputs = {"belief_file": options.belief_file, "report_file": options.report_file}
        check_outputs(outputs, [config.calibration, *parameter_files_in(sys.argv)])
        self.pipeline = InputPipeline(config, inputs)
        self.pipeline.planner._estimator.solve_ahead()
        self.keeper = BeliefKeeper(options.belief_file, self.pipeline.planner.belief)
        self.pipeline.planner.belief = self.keeper.first
        self._node, self._timeout = node, inputs.input_timeout
        self._senses = Senses(node, self.pipeline, inputs.people_type, self._now)
        zones = ZoneTopics(node, self.pipeline, nav2.filter_info_topics, self._now)
        self._goals = GoalTopics(node, self.pipeline, nav2.nav2_role, self._now)
        self._inputs = self._senses, zones, self._goals
        self._telemetry = Telemetry(node, self.pipeline)
        self._watchdog = CommandWatchdog(node, options.stamped_cmd_vel, self._timeout)
        self._role: Role | None = None
        if create_role:
            self._role = create_role(node, self.pipeline, self._watchdog, self._goals, nav2)
        self.set_options(options, nav2)
        self._report = LiveReport(self.pipeline, path) if (path := options.report_file) else None
        self._is_active = False
        self._decision, self._header = _INACTIVE, Header()
        self._slowest_step = 0.0  # s, since the last diagnostics
        self._clock_reading, self._clock_moved_at = self._now(), time.monotonic()
        # A timer on the wall clock would stall for as long as that clock had been set back.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timers = [
            node.create_timer(config.control_period, self._on_simulated_period),
            node.create_timer(config.control_period, self._on_real_period, clock=steady),
            node.create_timer(_GRAPH_PERIOD, self._follow_graph, clock=steady),
            node.create_timer(_CHORES_PERIOD, self._do_chores, clock=steady),
        ]

    def set_options(self, options: NodeOptions, nav2: Nav2Options) -> None:
        """Apply the live options. In shadow mode there is not even a publisher on `cmd_vel`."""
        self._options = options
        if self._role:
            self._role.options = nav2
        if options.shadow:
            self._watchdog.disconnect()
        else:
            self._watchdog.connect()

    def activate(self) -> None:
        """Start planning."""
        self._is_active = True
        if self._role:
            self._role.activate()

    def deactivate(self) -> None:
        """Stop the robot and the planning. A goal from a topic is kept, and an action's aborted."""
        if self._role:
            self._role.deactivate()
        if self._is_active:
            self._command(_INACTIVE)
        self._is_active, self._decision = False, _INACTIVE

    def cancel(self) -> None:
        """Drop the goal for good, and any that was sent before this and still waits to be read."""
        self._goals.drain()
        self._goals.forget()
        if self._role:
            self._role.withdraw()
        self.pipeline.cancel()

    def close(self) -> None:
        """Stop the robot first, and then keep what was learnt."""
        self.deactivate()
        self._watchdog.close()
        if self._role:
            self._role.close()
        for timer in self._timers:
            self._node.destroy_timer(timer)
        for inputs in self._inputs:
            inputs.close()
        planner = self.pipeline.planner
        try:
            ended = tuple(planner.end_encounters())
        finally:
            self.keeper.close(planner.belief)
        self._telemetry.learnt(self._header, replace(_INACTIVE, encounters=ended))
        self._telemetry.warn(self._warnings())
        try:
            if self._report:
                self._node.get_logger().info(f"Report: {self._report.write(ended)}")
        except InputError as error:
            self._telemetry.warn({"report_file": str(error)})
        self._telemetry.close()

    def _now(self) -> float:
        return float(self._node.get_clock().now().nanoseconds / 1e9)

    def _follow_graph(self) -> None:
        for inputs in self._inputs:
            inputs.follow_graph()

    def _complaints(self) -> dict[str, str]:
        return {name: text for each in self._inputs for name, text in each.complaints.items()}

    def _on_simulated_period(self) -> None:
        if self._is_active and self._node.get_clock().ros_time_is_active:
            self._tick()

    def _on_real_period(self) -> None:
        if self._is_active and self._node.get_clock().ros_time_is_active:
            self._watch_clock()
        elif self._is_active:
            self._tick()

    def _watch_clock(self) -> None:
        if (reading := self._now()) != self._clock_reading:
            self._clock_reading, self._clock_moved_at = reading, time.monotonic()
            self._watchdog.hold()  # a slow simulation is no fault
        elif time.monotonic() - self._clock_moved_at > self._timeout:
            self._clock_moved_at = time.monotonic()
            state = "paused" if reading else "use_sim_time is set, but nothing came on /clock"
            # Under the last step's stamp, by which replay knows that this was no step.
            self._announce(Decision(0.0, 0.0, "stopped", f"clock: {state}"))

    def _tick(self) -> None:
        began = time.monotonic()
        # The first steps load libraries, which is no fault while the robot stands.
        is_under_way = self._decision.status not in ("idle", "stopped", "planning")
        for inputs in self._inputs:
            inputs.drain()
        time_now = self._node.get_clock().now()
        now = time_now.nanoseconds / 1e9
        if self._role:
            self._role.before_step(now)
        if not self._watchdog.is_obeyed:
            self.pipeline.planner._overruled(None)
        decision = self.pipeline.tick(now)
        if decision.status == "stopped":
            said = self._complaints().items()
            unheard = [f"{name}: {text}" for name, text in said if text not in decision.reason]
            decision = replace(decision, reason="; ".join([decision.reason, *unheard]))
        self._header = Header(stamp=time_now.to_msg(), frame_id=self.pipeline.frame)
        if self._role:
            decision = self._role.after_step(self._header, now, decision)
        self._command(decision)
        if self._role:
            self._role.report(self._header, now, decision)
        self._announce(decision)
        if self._report:
            self._report.add(now, decision, self._options.shadow)
        if is_under_way:
            self._slowest_step = max(self._slowest_step, time.monotonic() - began)

    def _command(self, decision: Decision) -> None:
        self._watchdog.frame = self._senses.base_frame
        is_still = not (decision.linear or decision.angular or decision.lateral)
        has_no_task = self.pipeline.goal is None or decision.status == "arrived"
        if self._options.release_when_idle and is_still and has_no_task:
            self._watchdog.release()
        else:
            self._watchdog.send(decision.linear, decision.angular, decision.lateral)

    def _announce(self, decision: Decision) -> None:
        before, self._decision = self._decision, decision
        if decision.status != before.status:
            self._publish_health()
        self._telemetry.decided(self._header, decision)

    def _do_chores(self) -> None:
        self.keeper.keep(self.pipeline.planner.belief)
        self._publish_health()
        self._slowest_step = 0.0

    def _publish_health(self) -> None:
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self.pipeline.frame)
        facts = {
            "frame": self.pipeline.frame,
            "people type": self._senses.people.type_name,
            "people": len(self._decision.people),
            "mean level": f"{self.pipeline.planner.belief.mean:.3f}",
            "slowest step (ms)": f"{1000 * self._slowest_step:.1f}",
            "latency (s)": f"{self._decision.latency:.2f}",
            "shadow": self._options.shadow,
        }
        self._telemetry.route(header)
        self._telemetry.diagnose(header, self._decision, self._warnings(), facts)

    def _warnings(self) -> dict[str, str]:
        is_slow = self._slowest_step > self.pipeline.planner.config.control_period
        warnings = self._complaints() | {
            "cmd_vel": self._watchdog.complaint,
            "belief_file": self.keeper.complaint or self.keeper.damage,
            "control_period": "a step took longer than this" if is_slow else "",
        }
        return {name: text for name, text in warnings.items() if text}


def _role_class(name: str) -> "type[Role] | None":
    """Imported only when it is wanted, since a robot without Nav2 lacks its packages."""
    if name == "none":
        return None
    try:
        from tom_planner.ros.nav2.role import Role
    except ImportError as error:
        cure = "install ros-$ROS_DISTRO-nav2-msgs and ros-$ROS_DISTRO-bond"
        raise InputError(
            f"nav2_role {name} needs the packages nav2_msgs and bond ({error}): {cure}"
        ) from None
    return Role
