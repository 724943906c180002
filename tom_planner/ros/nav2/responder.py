"""A second node on a thread of its own, for what Nav2 wants answered while a step is planned."""

import sys
import threading

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

_SWITCH_INTERVAL = 0.0005  # s for which planning may keep Python from this thread; 5 ms by default
_LAST_ANSWERS = 8  # callbacks that may still run at the end, such as those that send a result


class Responder:
    """Add entities to `node`, and then `start`."""

    def __init__(self, owner: Node) -> None:
        self._owner = owner
        # Without the process's arguments, which would give it the owner's name.
        self.node = Node(
            f"{owner.get_name()}_nav2",
            namespace=owner.get_namespace(),
            use_global_arguments=False,
            start_parameter_services=False,
            enable_rosout=False,
        )
        self.executor = SingleThreadedExecutor()
        self._is_closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)

    def resolve(self, name: str) -> str:
        """A name under the owner's remappings."""
        return str(self._owner.resolve_topic_name(name))

    def start(self) -> None:
        """Begin to answer."""
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self.executor.add_node(self.node)
        self._thread.start()

    def stop(self) -> None:
        """Send what is still owed, and end the thread. The node is the caller's to destroy."""
        self._is_closing = True
        self.executor.create_task(lambda: None)
        self._thread.join()
        self.executor.shutdown()

    def _spin(self) -> None:
        while not self._is_closing:
            self._spin_once(None)
        for _ in range(_LAST_ANSWERS):
            self._spin_once(0.005)

    def _spin_once(self, timeout: float | None) -> None:
        try:
            self.executor.spin_once(timeout)
        except Exception as error:  # Humble raises when a client has gone before its answer
            self._owner.get_logger().warning(f"a request went unanswered: {error!r}")
