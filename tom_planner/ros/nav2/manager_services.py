"""What Nav2's clients ask of bt_navigator and of the lifecycle manager, where there is neither."""

from collections.abc import Callable
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.srv import ManageLifecycleNodes
from rclpy.lifecycle import LifecycleNode
from std_srvs.srv import Trigger

from tom_planner.ros.rclpy_private import lifecycle_state

_NAVIGATOR, _MANAGER = "bt_navigator", "lifecycle_manager_navigation"
_LADDER = ("unconfigured", "inactive", "active")
# By command: startup, pause, resume, reset, shutdown, configure and cleanup.
_STATES = ("active", "inactive", "active", "unconfigured", "finalized", "inactive", "unconfigured")


class ManagerServices:
    """They outlast a reset. A node that waits for a real manager leaves that one's to it."""

    def __init__(self, node: LifecycleNode, is_managed: bool) -> None:
        self._node = node
        offers: dict[str, tuple[Any, Callable[..., Any]]] = {}
        if node.get_name() != _NAVIGATOR:
            offers[f"{_NAVIGATOR}/get_state"] = GetState, self._get_state
        if not is_managed:
            offers[f"{_MANAGER}/is_active"] = Trigger, self._is_active
            offers[f"{_MANAGER}/manage_nodes"] = ManageLifecycleNodes, self._manage
        self._services = [node.create_service(k, name, call) for name, (k, call) in offers.items()]

    def close(self) -> None:
        """Withdraw them."""
        for service in self._services:
            self._node.destroy_service(service)

    @property
    def _state(self) -> str:
        return lifecycle_state(self._node)[1]

    def _get_state(self, *_: Any) -> Any:
        number, label = lifecycle_state(self._node)
        return GetState.Response(current_state=State(id=number, label=label))

    def _is_active(self, *_: Any) -> Any:
        return Trigger.Response(success=self._state == "active")

    def _manage(self, request: Any, _: Any) -> Any:
        if request.command >= len(_STATES) or self._state not in _LADDER:
            return ManageLifecycleNodes.Response(success=False)
        node, wanted = self._node, _STATES[request.command]
        if wanted == "finalized":
            node.trigger_shutdown()
        else:
            here, there = _LADDER.index(self._state), _LADDER.index(wanted)
            up = (node.trigger_configure, node.trigger_activate)[here:there]
            down = (node.trigger_cleanup, node.trigger_deactivate)[there:here]
            for step in (*up, *reversed(down)):
                before = self._state
                step()
                if self._state == before:
                    break
        return ManageLifecycleNodes.Response(success=self._state == wanted)
