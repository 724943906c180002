"""Run a node as a process that always gets to say its last word."""

import argparse
import gc
import signal
import sys
from collections.abc import Callable
from itertools import takewhile
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from tom_planner import __version__
from tom_planner.errors import InputError

_WAKE_UP = 0.1  # s; Python sees a signal only between waits


class Finished(Exception):
    """Raised by a callback to end the process with this exit code."""

    def __init__(self, code: int = 0) -> None:
        self.code = code


def run(create_node: Callable[[], Any]) -> int:
    """Spin until a signal comes, and return the exit code.

    Whatever ends it, the node's `close` is called while it can still publish. rclpy's own signal
    handlers would shut ROS down first, and leave the robot with its last speed.
    """
    _answer_help()
    signals: list[int] = []
    endings = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        endings.append(signal.SIGHUP)
    for number in endings:
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        _start_ros()
        _spin(create_node(), lambda: bool(signals))
    except Finished as finished:
        return finished.code
    except InputError as error:
        print(f"tom_planner: {error}", file=sys.stderr)
        return 1
    finally:
        for number in endings:  # Ctrl-C comes twice: from the terminal and from `ros2 launch`
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _answer_help() -> None:
    """Someone who asks for help must not get a node that drives."""
    parser = argparse.ArgumentParser(
        usage="%(prog)s [--ros-args [-p NAME:=VALUE] [--params-file FILE] [-r FROM:=TO] ...]",
        description="A node of tom_planner. docs/interface.md lists topics and parameters.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"tom_planner {__version__}")
    parser.parse_known_args(list(takewhile(lambda word: word != "--ros-args", sys.argv[1:])))


def _start_ros() -> None:
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(" ".join(str(error).split(", at ")[0].split())) from None


def _spin(node: Any, is_over: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    # A full collection would otherwise walk through every imported module, for 30 ms of a step.
    gc.collect()
    gc.freeze()
    try:
        while not is_over():
            executor.spin_once(timeout_sec=_WAKE_UP)
    finally:
        node.close()
        executor.shutdown()
        node.destroy_node()
