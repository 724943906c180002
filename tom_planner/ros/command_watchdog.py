"""The one way out to `cmd_vel`, with a dead man's handle."""

import threading
import time
from typing import Any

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
        self.is_muted = False
        self._node, self._timeout = node, timeout
        self._kind = TwistStamped if stamped else Twist
        self._publisher: Any = None
        self._zeros = _ZEROS_BEFORE_RELEASE  # sent in a row
        self._held_at = time.monotonic()
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def is_obeyed(self) -> bool:
        """Whether commands go out. If not, something else may be driving."""
        return bool(self._publisher) and not self.is_muted

    @property
    def complaint(self) -> str:
        """Who listens for the other type, and so hears nothing."""
        if not self._publisher:
            return ""
        is_stamped = self._kind is TwistStamped
        other = "Twist" if is_stamped else "TwistStamped"
        listeners = self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
        deaf = {
            f"{listener.node_namespace.rstrip('/')}/{listener.node_name}"
            for listener in listeners
            if listener.topic_type == f"geometry_msgs/msg/{other}"
        }
        cure = f"set stamped_cmd_vel to {str(not is_stamped).lower()}"
        return f"{', '.join(sorted(deaf))} takes {other}, and hears nothing: {cure}" if deaf else ""

    def connect(self) -> None:
        """Appear as a publisher."""
        if not self._publisher:
            self._publisher = self._node.create_publisher(self._kind, OUTPUTS["cmd_vel"].name, 10)

    def disconnect(self) -> None:
        """Stop the robot if it was moving, give that time to arrive, and leave the topic."""
        with self._lock:
            self.release()
            publisher, self._publisher = self._publisher, None
            self._zeros = _ZEROS_BEFORE_RELEASE
        if publisher:
            publisher.wait_for_all_acked(_LAST_WORD)
            self._node.destroy_publisher(publisher)

    def hold(self) -> None:
        """Show that the node and its clock still run."""
        self._held_at = time.monotonic()

    def send(self, linear: float, angular: float, lateral: float = 0.0) -> None:
        """Publish a command."""
        command = messages.twist(linear, angular, lateral)
        if self._kind is TwistStamped:
            header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self.frame)
            command = TwistStamped(header=header, twist=command)
        with self._lock:
            if self.is_obeyed:
                self.hold()
                self._zeros = 0 if linear or angular or lateral else self._zeros + 1
                self._publisher.publish(command)

    def release(self) -> None:
        """Send a zero, unless enough have been sent to leave the topic to others."""
        if self._zeros < _ZEROS_BEFORE_RELEASE:
            self.send(0.0, 0.0)

    def sign_off(self) -> None:
        """Send one zero, and be muted. Any thread may call it, and no command follows."""
        with self._lock:
            self.is_muted = False
            self.send(0.0, 0.0)
            self.is_muted = True

    def close(self) -> None:
        """Disconnect for good."""
        self._closed.set()
        self._watcher.join()
        self.disconnect()

    def _watch(self) -> None:
        while not self._closed.wait(self._timeout / 10):
            with self._lock:
                if not self._zeros and time.monotonic() - self._held_at > 0.8 * self._timeout:
                    self.send(0.0, 0.0)
