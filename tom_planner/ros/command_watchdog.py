"""The one way out to `cmd_vel`, with a dead man's handle."""

import threading
import time

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import Header

from tom_planner.ros import messages
from tom_planner.ros.topics import OUTPUTS

_ZEROS_BEFORE_RELEASE = 5  # a best-effort base may miss some
_LAST_WORD = Duration(nanoseconds=200_000_000)


class CommandWatchdog:
    """Sends commands, and a zero of its own if the node stalls while the robot moves.

    That takes a thread, as it is the executor that stalls. Many bases have no time-out.
    """

    def __init__(self, node: Node, stamped: bool, timeout: float) -> None:
        self.frame = "base_link"
        self._node, self._stamped, self._timeout = node, stamped, timeout
        kind = TwistStamped if stamped else Twist
        self._publisher = node.create_publisher(kind, OUTPUTS["cmd_vel"].name, 10)
        self._zeros = _ZEROS_BEFORE_RELEASE  # sent in a row
        self._held_at = time.monotonic()
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def hold(self) -> None:
        """Show that the node and its clock still run."""
        self._held_at = time.monotonic()

    def send(self, linear: float, angular: float) -> None:
        """Publish a command."""
        command = messages.twist(linear, angular)
        if self._stamped:
            header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self.frame)
            command = TwistStamped(header=header, twist=command)
        with self._lock:
            self.hold()
            self._zeros = 0 if linear or angular else self._zeros + 1
            self._publisher.publish(command)

    def release(self) -> None:
        """Send a zero, unless enough have been sent to leave the topic to others."""
        if self._zeros < _ZEROS_BEFORE_RELEASE:
            self.send(0.0, 0.0)

    def close(self) -> None:
        """Stop the robot if it was moving, and give the last command time to arrive."""
        self._closed.set()
        self._watcher.join()
        self.release()
        self._publisher.wait_for_all_acked(_LAST_WORD)
        self._node.destroy_publisher(self._publisher)

    def _watch(self) -> None:
        while not self._closed.wait(self._timeout / 10):
            with self._lock:
                if not self._zeros and time.monotonic() - self._held_at > 0.8 * self._timeout:
                    self.send(0.0, 0.0)
