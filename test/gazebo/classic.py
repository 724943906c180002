"""Gazebo Classic's physics, stepped from Python through lockstep.cc."""

import json
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path


class Classic:
    """`bodies` maps a model to x, y, z, yaw and its own forward, leftward and turning speeds.

    `contacts` lists the pairs of collision shapes that met in the last step.
    """

    def __init__(self, stream):
        self._stream = stream
        self._read_state()

    def spin(self, model, joint, speed):
        self._send("spin", model, joint, speed)

    def glide(self, model, linear, angular):
        self._send("glide", model, *linear, *angular)

    def scan(self, model, mount, first_angle, increment, count, nearest, farthest):
        self._send("scan", model, *mount, first_angle, increment, count, nearest, farthest)
        return self._receive()

    def step(self):
        self._send("step", "world")
        self._read_state()

    def _read_state(self):
        state = self._receive()
        self.bodies, self.contacts = state["bodies"], state["contacts"]

    def _send(self, *words):
        print(*words, file=self._stream)

    def _receive(self):
        self._stream.flush()
        line = self._stream.readline()
        assert line, "gzserver has ended: see its output"
        return json.loads(line)


@contextmanager
def running_classic(root, world_file):
    """Load a world file, unchanged, into the Gazebo Classic installed under `root`."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=root / "tmp")))
        shutil.copy(world_file, folder / "world.sdf")
        home = "/" / folder.relative_to(root)
        ours, theirs = socket.socketpair()
        ours.settimeout(120)
        # Gazebo's own transport gets a network of its own, with nothing but loopback in it.
        script = f"""
            ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo &&
            exec chroot "$0" gzserver --seed 1 -s /opt/liblockstep.so {home}/world.sdf"""
        environment = {
            "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
            "HOME": str(home),
            "TMPDIR": str(home),
            "GAZEBO_IP": "127.0.0.1",
            "IGN_IP": "127.0.0.1",
            "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
            "GAZEBO_MODEL_DATABASE_URI": "",
            "LOCKSTEP_FD": str(theirs.fileno()),
        }
        with theirs:
            server = subprocess.Popen(
                ["unshare", "--net", "sh", "-c", script, root],
                env=environment,
                pass_fds=[theirs.fileno()],
            )
        stack.callback(server.wait)
        stack.callback(server.kill)
        stack.enter_context(ours)
        yield Classic(ours.makefile("rw"))
