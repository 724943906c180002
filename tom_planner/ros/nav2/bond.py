"""The heartbeat by which Nav2's lifecycle manager knows that a node lives."""

import threading
from uuid import uuid4

from bond.msg import Status
from rclpy.clock import Clock, ClockType

from tom_planner.ros.nav2.responder import Responder

_PERIOD = 0.1  # s, as in Nav2's own nodes
_TIMEOUT = 4.0  # s; the manager goes by its own


class Bond:
    """Beats from `form` to `end`. `name` is the node's entry in the manager's `node_names`."""

    def __init__(self, responder: Responder, name: str) -> None:
        self._node, self._name = responder.node, name
        self._publisher = self._node.create_publisher(Status, responder.resolve("bond"), 10)
        self._instance = ""
        self._lock = threading.Lock()
        self._node.create_timer(_PERIOD, self._beat, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def form(self) -> None:
        """Begin a new bond."""
        self._instance = str(uuid4())

    def end(self) -> None:
        """Break it. A manager that did not ask for that takes all its nodes down."""
        self._beat(is_active=False)

    def _beat(self, is_active: bool = True) -> None:
        with self._lock:
            if not self._instance:
                return
            status = Status(id=self._name, instance_id=self._instance, active=is_active)
            status.header.stamp = self._node.get_clock().now().to_msg()
            status.heartbeat_timeout, status.heartbeat_period = _TIMEOUT, _PERIOD
            self._publisher.publish(status)
            if not is_active:
                self._instance = ""
