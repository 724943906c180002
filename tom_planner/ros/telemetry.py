"""All that the planner node says beside its commands: topics, diagnostics and the log."""

import math
import time
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from tom_planner.analysis.report.levels import describe_evidence
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros import drawing, messages
from tom_planner.ros.inlets import latched, message_type
from tom_planner.ros.topics import OUTPUTS
from tom_planner.types import Decision

_FAULTS = ("stopped", "unreachable")
_WORTH_LOGGING = (*_FAULTS, "blocked", "arrived", "idle")
_ROUTE_POSES = 200
_LOG_PAUSE = 1.0  # s between lines on a status that flickers


class Telemetry:
    """Publishes a pipeline's decisions and its health."""

    def __init__(self, node: Node, pipeline: InputPipeline) -> None:
        self._node, self._pipeline = node, pipeline

        def advertise(role: str, quality: Any) -> Any:
            topic = OUTPUTS[role]
            return node.create_publisher(message_type(topic.type), topic.name, quality)

        self._belief, self._action = advertise("belief", 50), advertise("action", 50)
        self._route, self._markers = advertise("route", latched()), advertise("markers", 1)
        self._diagnostics = advertise("diagnostics", 10)
        self._explanation = advertise("explanation", 50)
        self._shown_route = np.empty((0, 2))
        self._logged, self._logged_at = "", -math.inf
        self._warned: dict[str, str] = {}

    def decided(self, header: Header, decision: Decision) -> None:
        """Publish one step. The action comes last, for those who wait on it."""
        self.learnt(header, decision)
        robot, config = self._pipeline.robot, self._pipeline.planner.config
        if robot and self._markers.get_subscription_count():
            self._markers.publish(drawing.markers(header, decision, robot, config))
        if self._explanation.get_subscription_count():
            self._explanation.publish(messages.explanation(header, decision))
        self._action.publish(messages.action(header, decision))
        self._log_status(decision)

    def learnt(self, header: Header, decision: Decision) -> None:
        """Publish the belief, and log the encounters that have ended."""
        belief = self._pipeline.planner.belief
        self._belief.publish(messages.belief(header, belief, decision))
        for encounter in decision.encounters:
            self._node.get_logger().info(
                f"met {encounter.person!r}: {encounter.outcome}, {encounter.closest_gap:.2f} m "
                f"apart; evidence {describe_evidence(encounter.likelihood)}; "
                f"mean level now {belief.mean:.2f}"
            )

    def route(self, header: Header) -> None:
        """Publish the route, if it has changed."""
        route = self._pipeline.planner.route
        if not np.array_equal(route, self._shown_route):
            self._shown_route = route.copy()
            kept = np.linspace(0, len(route) - 1, min(len(route), _ROUTE_POSES)).round()
            self._route.publish(messages.path(header, route[kept.astype(int)].tolist()))

    def diagnose(
        self, header: Header, decision: Decision, warnings: dict[str, str], facts: dict[str, object]
    ) -> None:
        """Publish the node's health, and log each new warning once."""
        self.warn(warnings)
        level = DiagnosticStatus.OK
        if decision.status in _FAULTS:
            level = DiagnosticStatus.ERROR
        elif warnings or decision.status == "blocked":
            level = DiagnosticStatus.WARN
        notes = [
            f"{name}: {text}" for name, text in warnings.items() if text not in decision.reason
        ]
        dropped = {f"dropped on {name}": count for name, count in self._pipeline.dropped.items()}
        values = facts | dropped | self._pipeline.problems
        status = DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: planner",
            hardware_id="none",
            message="; ".join([_summary(decision), *notes]),
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))

    def warn(self, warnings: dict[str, str]) -> None:
        """Log those that are new."""
        for name, text in warnings.items():
            if self._warned.get(name) != text:
                self._node.get_logger().warning(f"{name}: {text}")
        self._warned |= warnings

    def close(self) -> None:
        """Withdraw the topics."""
        steps = self._belief, self._action, self._explanation, self._markers
        for topic in (*steps, self._route, self._diagnostics):
            self._node.destroy_publisher(topic)

    def _log_status(self, decision: Decision) -> None:
        line = _summary(decision) if decision.status in _WORTH_LOGGING else "on the way"
        if line == self._logged or time.monotonic() - self._logged_at < _LOG_PAUSE:
            return
        self._logged, self._logged_at = line, time.monotonic()
        if decision.status in _FAULTS:
            self._node.get_logger().warning(line)
        else:
            self._node.get_logger().info(line)


def _summary(decision: Decision) -> str:
    return f"{decision.status}: {decision.reason}" if decision.reason else decision.status
