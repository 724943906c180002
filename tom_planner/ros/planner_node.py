"""The `planner` executable: a managed node around a control loop."""

from typing import Any

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.ros import parameters
from tom_planner.ros.control_loop import ControlLoop
from tom_planner.ros.options import PLANNER_PARAMETERS, Nav2Options, NodeOptions
from tom_planner.ros.running import Finished, run
from tom_planner.ros.topics import SERVICES

_SUCCESS = TransitionCallbackReturn.SUCCESS
_UNCONFIGURED = "the node is not configured"


class PlannerNode(LifecycleNode):
    """The lifecycle, the parameters and the services."""

    def __init__(self) -> None:
        super().__init__("tom_planner")
        self._loop: ControlLoop | None = None
        self._manager_services: Any = None
        self._offered: tuple[str, bool] | None = None
        self._settings = parameters.declare(self, PLANNER_PARAMETERS)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.create_service(Trigger, SERVICES["cancel"].name, self._cancel)
        self.create_service(Trigger, SERVICES["reset_belief"].name, self._reset_belief)
        self._survive_wrong_transitions()
        if self.get_parameter("autostart").value:
            if self.trigger_configure() != _SUCCESS:
                raise Finished(1)
            self.trigger_activate()

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Read the parameters and the saved belief, and start listening."""
        earlier = list(self.subscriptions)
        try:
            options, nav2 = parameters.read(self, NodeOptions), parameters.read(self, Nav2Options)
            self._loop = ControlLoop(
                self,
                parameters.read(self, PlannerConfig),
                parameters.read(self, InputOptions),
                options,
                nav2,
            )
            self._offer_manager_services(nav2.nav2_role, options.autostart)
        except Exception as error:  # rclpy would swallow it without a word
            self.get_logger().error(str(error) if isinstance(error, InputError) else repr(error))
            self.close()
            # A loop that was only half made would go on listening beside the next one.
            for subscription in [each for each in self.subscriptions if each not in earlier]:
                self.destroy_subscription(subscription)
            return TransitionCallbackReturn.FAILURE
        return _SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Start planning."""
        if self._loop:
            self._loop.activate()
        return _SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Stop the robot."""
        if self._loop:
            self._loop.deactivate()
        return _SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        """Stop the robot, save the belief, and forget all else."""
        self.close()
        return _SUCCESS

    on_shutdown = on_error = on_cleanup

    def close(self) -> None:
        """End the control loop, if there is one."""
        loop, self._loop = self._loop, None
        if loop:
            loop.close()

    def _offer_manager_services(self, role: str, autostart: bool) -> None:
        if (role, autostart) == self._offered:  # one of them may be what is configuring the node
            return
        if self._manager_services:
            self._manager_services.close()
        self._manager_services, self._offered = None, (role, autostart)
        if role == "navigator":
            from tom_planner.ros.nav2.manager_services import ManagerServices

            self._manager_services = ManagerServices(self, is_managed=not autostart)

    def _on_parameters(self, changes: list[Parameter]) -> SetParametersResult:
        changes = [change for change in changes if change.name in self._settings]
        try:
            for change in changes:
                entry = self._settings[change.name]
                parameters.checked(change.name, entry, change.value)
                is_new = change.value != self.get_parameter(change.name).value
                if self._loop and is_new and not entry.live:
                    raise InputError(f"{change.name} changes only while the node is unconfigured")
            if self._loop and changes:
                self._loop.pipeline.planner.config = parameters.read(self, PlannerConfig, changes)
                options = parameters.read(self, NodeOptions, changes)
                self._loop.set_options(options, parameters.read(self, Nav2Options, changes))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if not self._loop:
            return Trigger.Response(success=False, message=_UNCONFIGURED)
        self._loop.cancel()
        return Trigger.Response(success=True, message="there is no goal now")

    def _reset_belief(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if not self._loop:
            return Trigger.Response(success=False, message=_UNCONFIGURED)
        keeper = self._loop.keeper
        self._loop.pipeline.planner.belief = keeper.prior
        keeper.keep_now(keeper.prior)
        done = f"the mean level is {keeper.prior.mean:g} again"
        return Trigger.Response(success=not keeper.complaint, message=keeper.complaint or done)

    def _survive_wrong_transitions(self) -> None:
        """rclpy raises out of the executor when asked, say, to activate an active node."""
        service = next(service for service in self.services if service.srv_type is ChangeState)
        change_state = service.callback

        def answer(request: Any, response: Any) -> Any:
            try:
                return change_state(request, response)
            except RuntimeError:
                return ChangeState.Response(success=False)

        service.callback = answer


def main() -> int:
    """Run the node until a signal ends it."""
    return run(PlannerNode)
