"""Listen to a robot for the doctor. This node has no publisher of commands, and sets nothing."""

import os
import re
import time
from collections.abc import Collection
from typing import Any

import rclpy
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import parameter_value_to_python
from rclpy.signals import SignalHandlerOptions

from tom_planner.analysis.doctor.graph import Endpoint, Graph, HeardMessage, HeardTopic, Overheard
from tom_planner.analysis.doctor.wiring import TRACKER_LIKE, may_be_tracker
from tom_planner.errors import InputError
from tom_planner.inputs.people import MARKERS, PEOPLE_TYPES, ROS4HRI
from tom_planner.ros.inlets import Notices, Stream, message_type

_DISCOVERY = 1.5  # s
_GRAPH_PERIOD = 0.25  # s
_ANSWER = 2.0  # s to wait for the planner's parameters
_ACTION = "tom_planner/msg/Action"
_STREAMS = (
    *("nav_msgs/msg/Odometry", "sensor_msgs/msg/LaserScan", "tf2_msgs/msg/TFMessage"),
    *("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped", "rosgraph_msgs/msg/Clock"),
    _ACTION,
    *PEOPLE_TYPES,
)
_NOTICES = (
    *("nav_msgs/msg/OccupancyGrid", "geometry_msgs/msg/PoseStamped", "nav_msgs/msg/Path"),
    *("nav2_msgs/msg/CostmapFilterInfo", "nav2_msgs/msg/SpeedLimit", ROS4HRI),
)
_COSTLY = re.compile(r"costmap(_raw)?$|particle|/tom_planner/(markers|route)")  # and of no use


def listen(seconds: float, namespace: str, named: Collection[str]) -> tuple[Overheard, Graph]:
    """All that comes in that time on the topics that could be inputs, and on those named."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        listener = _Listener("/" + namespace.strip("/"), named)
        listener.spin(_DISCOVERY)
        for _ in range(round(seconds / _GRAPH_PERIOD)):
            listener.follow_graph()
            listener.spin(_GRAPH_PERIOD)
        return listener.close()
    finally:
        rclpy.try_shutdown()


class _Listener:
    def __init__(self, namespace: str, named: Collection[str]) -> None:
        self._namespace, self._named = namespace.rstrip("/") + "/", named
        self._node = rclpy.create_node(
            f"tom_planner_doctor_{os.getpid()}", enable_rosout=False, start_parameter_services=False
        )
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._heard, self._graph = Overheard(), Graph(is_live=True)
        self._inlets: list[Stream] = []

    def spin(self, seconds: float, until: Any = lambda: False) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0 and not until():
            self._executor.spin_once(timeout_sec=min(left, 0.05))

    def follow_graph(self) -> None:
        for topic in self._topics():
            if topic not in self._heard.topics:
                self._subscribe(topic)
        for inlet in self._inlets:
            inlet.follow_graph()

    def close(self) -> tuple[Overheard, Graph]:
        for inlet in self._inlets:
            inlet.close()
        node, graph = self._node, self._graph
        for topic in self._topics():
            graph.publishers[topic] = self._endpoints(node.get_publishers_info_by_topic(topic))
            graph.subscribers[topic] = self._endpoints(node.get_subscriptions_info_by_topic(topic))
        planners = {e.node for ends in graph.publishers.values() for e in ends if e.type == _ACTION}
        if len(planners) > 1:
            names = ", ".join(sorted(planners))
            self._heard.warnings.append(f"Several planners run ({names}): choose with --namespace")
        elif planners:
            graph.planner = planners.pop()
            graph.parameters = self._parameters(graph.planner)
        self._heard.topics = dict(sorted(self._heard.topics.items()))
        self._executor.shutdown()
        node.destroy_node()
        return self._heard, graph

    def _topics(self) -> list[str]:
        return [
            topic
            for topic, _ in self._node.get_topic_names_and_types()
            if topic.startswith(self._namespace) or topic.count("/") == 1 or topic in self._named
        ]

    def _endpoints(self, infos: list[Any]) -> list[Endpoint]:
        return [
            Endpoint(f"{info.node_namespace.rstrip('/')}/{info.node_name}", info.topic_type)
            for info in infos
            if info.node_name != self._node.get_name()
        ]

    def _subscribe(self, topic: str) -> None:
        publishers = self._node.get_publishers_info_by_topic(topic)
        kind = min((publisher.topic_type for publisher in publishers), default="")
        is_wanted = kind in _STREAMS or kind in _NOTICES or may_be_tracker(topic, kind)
        is_drawing = kind == MARKERS and not TRACKER_LIKE.search(topic)
        is_wanted = is_wanted and not is_drawing and not _COSTLY.search(topic)
        if not kind or not (is_wanted or topic in self._named):
            return
        heard = self._heard.topics[topic] = HeardTopic(kind)

        def receive(message: Any) -> None:
            heard.count += 1
            self._heard.heard.append(HeardMessage(time.time(), topic, message))

        def refuse(text: str) -> None:
            heard.dropped, heard.problem = heard.dropped + 1, text

        inlet = Notices if kind in _NOTICES or topic.endswith("tf_static") else Stream
        try:
            opened = inlet(self._node, topic, message_type(kind), receive, 100, 2e8, refuse)
        except InputError as error:
            heard.problem = str(error)
        else:
            self._inlets.append(opened)

    def _parameters(self, planner: str) -> dict[str, Any]:
        listed = self._call(ListParameters, f"{planner}/list_parameters")
        names = listed.result.names if listed else []
        answer = self._call(GetParameters, f"{planner}/get_parameters", names=names)
        if not (names and answer):
            self._heard.warnings.append(f"{planner} did not tell its parameters: give --params")
            return {}
        values = zip(names, map(parameter_value_to_python, answer.values), strict=False)
        return {
            name: tuple(str(item) for item in value if item != "")
            if isinstance(value, list)
            else value
            for name, value in values
            if value is not None
        }

    def _call(self, kind: Any, service: str, **fields: Any) -> Any:
        client = self._node.create_client(kind, service)
        self.spin(_ANSWER, client.service_is_ready)
        for _ in range(2):  # DDS drops the answer to a client that it has not yet discovered
            future = client.call_async(kind.Request(**fields))
            self.spin(_ANSWER, future.done)
            if future.done():
                return future.result()
        return None
