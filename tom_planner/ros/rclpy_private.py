"""Every use of a name that rclpy or its generated messages keep private.

Tested on Jazzy and Kilted. Look here first when a new distribution breaks the node.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.node import Node

_TO_PYTHON = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p)
_pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
_capsule_of = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(
    ("PyCapsule_New", ctypes.pythonapi)
)


def parameter_overrides(node: Node) -> dict[str, Any]:
    """The values given at the start, declared or not."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def lifecycle_state(node: Any) -> tuple[int, str]:
    """A managed node's present state: its number and its label."""
    return node._state_machine.current_state


def take_serialized(subscription: Any) -> tuple[bytes, dict[str, Any]] | None:
    """The next message that waits, with what the middleware knows of it."""
    with subscription.handle:
        return subscription.handle.take_message(subscription.msg_type, True)


@contextmanager
def as_c_struct(message: Any) -> Iterator[int]:
    """The address of a copy of the message, as the middleware holds it."""
    kind: Any = type(type(message))
    kind.__import_type_support__()
    create = _function(kind._CREATE_ROS_MESSAGE, ctypes.c_void_p)
    address = create()
    try:
        fill = _function(kind._CONVERT_FROM_PY, ctypes.c_bool, ctypes.py_object, ctypes.c_void_p)
        fill(message, address)
        yield address
    finally:
        _function(kind._DESTROY_ROS_MESSAGE, None, ctypes.c_void_p)(address)


def with_request_reader(action: Any, read: Callable[[int, Callable[[int], Any]], Any]) -> Any:
    """An action type whose server unpacks a goal request by `read(address, the usual way)`."""
    service = action.Impl.SendGoalService
    metaclass = type(service.Request)
    metaclass.__import_type_support__()
    usual = _TO_PYTHON(_pointer_in(metaclass._CONVERT_TO_PY, None))

    @_TO_PYTHON
    def convert(address: int) -> Any:
        try:
            return read(address, usual)
        except Exception:  # it cannot pass through C, and rclpy raises one of its own for None
            return None

    capsule = _capsule_of(ctypes.cast(convert, ctypes.c_void_p), None, None)
    hooked = type("Hooked", (metaclass,), {"_CONVERT_TO_PY": capsule, "kept_alive": [convert]})
    request = hooked("Request", (service.Request,), {})
    sending = type(service)("SendGoalService", (service,), {"Request": request})
    parts = type("Impl", (action.Impl,), {"SendGoalService": sending})
    type(action).__import_type_support__()
    return type(action)(action.__name__, (action,), {"Impl": parts})


def _function(capsule: Any, result: Any, *arguments: Any) -> Any:
    return ctypes.PYFUNCTYPE(result, *arguments)(_pointer_in(capsule, None))
