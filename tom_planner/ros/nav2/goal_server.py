"""Action servers that share one goal between the responder's thread and the control loop."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from tom_planner.ros.nav2.actions import Action
from tom_planner.ros.nav2.endings import Cause, Ending
from tom_planner.ros.nav2.responder import Responder


@dataclass(eq=False)
class Goal:
    """An accepted goal."""

    action: Action
    handle: Any
    ending: Future
    passed: int = 0  # of its poses


class GoalServer:
    """Each goal replaces the last. `on_end` is called, under `lock`, when none is left."""

    def __init__(
        self, responder: Responder, actions: Iterable[Action], on_end: Callable[[Ending], None]
    ) -> None:
        self.lock = threading.RLock()
        self.goal: Goal | None = None
        self._responder, self._on_end = responder, on_end
        self._is_open = False
        self._servers = [
            ActionServer(
                responder.node,
                action.type,
                responder.resolve(action.name),
                self._serve,  # never used: each goal brings its own
                goal_callback=self._judge,
                cancel_callback=self._cancel,
                handle_accepted_callback=partial(self._accept, action),
                result_timeout=action.result_timeout,
            )
            for action in actions
        ]

    def open(self) -> None:
        """Accept goals."""
        self._is_open = True

    def shut(self, ending: Ending) -> None:
        """End the goal, and reject others."""
        with self.lock:
            self._is_open = False
            self.end(self.goal, ending)

    def end(self, goal: Goal | None, ending: Ending) -> bool:
        """End a goal, unless it is over already."""
        with self.lock:
            if goal is None or goal is not self.goal:
                return False
            self.goal = None
            self._on_end(ending)
            goal.ending.set_result(ending)
            return True

    def close(self) -> None:
        """Withdraw the actions, once the responder has stopped."""
        for server in self._servers:
            server.destroy()

    def _judge(self, _: Any) -> GoalResponse:
        return GoalResponse.ACCEPT if self._is_open else GoalResponse.REJECT

    def _accept(self, action: Action, handle: Any) -> None:
        goal = Goal(action, handle, Future(executor=self._responder.executor))
        goal.ending.add_done_callback(lambda _: None)  # which wakes the executor from any thread
        with self.lock:
            if not self._is_open:
                goal.ending.set_result(Ending(Cause.WITHDRAWN, "the node was deactivated"))
            else:
                if self.goal:
                    self.goal.ending.set_result(Ending(Cause.REPLACED, "replaced by a newer goal"))
                self.goal = goal
        handle.execute(partial(self._serve, goal))

    def _cancel(self, handle: Any) -> CancelResponse:
        goal = self.goal
        has_ended = goal and goal.handle is handle and self.end(goal, Ending(Cause.CANCELLED))
        return CancelResponse.ACCEPT if has_ended else CancelResponse.REJECT

    async def _serve(self, goal: Any, handle: Any) -> Any:
        ending = await goal.ending
        if ending.cause is Cause.ARRIVED:
            handle.succeed()
        elif ending.cause is Cause.CANCELLED:  # and only then, as Nav2's trees take it for success
            handle.canceled()
        else:
            handle.abort()
        return goal.action.result(handle.request, ending, goal.passed)
