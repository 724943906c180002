"""Rigid transforms in three dimensions, and the parts that all messages share.

Plain floats, since tf arrives hundreds of times a second and NumPy is slow on so few numbers.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tom_planner.errors import InputError
from tom_planner.types import Array

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w


class Transform(NamedTuple):
    """A child frame's pose in its parent: it takes the child's points to the parent's."""

    translation: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @property
    def yaw(self) -> float:
        """The direction of the child's x axis, seen from above."""
        x, y, z, w = self.rotation
        return math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))

    def rotate(self, vector: Vector) -> Vector:
        """A direction or a velocity, in the parent."""
        x, y, z, w = self.rotation
        a, b, c = vector
        i, j, k = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        return a + w * i + y * k - z * j, b + w * j + z * i - x * k, c + w * k + x * j - y * i

    def apply(self, point: Vector) -> Vector:
        """A point, in the parent."""
        (x, y, z), (dx, dy, dz) = self.rotate(point), self.translation
        return x + dx, y + dy, z + dz

    def apply_all(self, points: Array) -> Array:
        """Points [N, 3], in the parent."""
        axes = [self.rotate(axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
        return points @ np.array(axes) + self.translation

    def __matmul__(self, inner: "Transform") -> "Transform":
        """`inner`, and then this."""
        x, y, z, w = self.rotation
        a, b, c, d = inner.rotation
        rotation = (
            w * a + x * d + y * c - z * b,
            w * b + y * d + z * a - x * c,
            w * c + z * d + x * b - y * a,
            w * d - x * a - y * b - z * c,
        )
        return Transform(self.apply(inner.translation), rotation)

    def inverse(self) -> "Transform":
        """The parent's pose in the child."""
        x, y, z, w = self.rotation
        back = Transform(rotation=(-x, -y, -z, w))
        dx, dy, dz = back.rotate(self.translation)
        return Transform((-dx, -dy, -dz), back.rotation)

    def distance(self, other: "Transform") -> float:
        """How far apart two poses are, with a radian counting as about a metre."""
        (x, y, z, w), (a, b, c, d) = self.rotation, other.rotation
        cosine = x * a + y * b + z * c + w * d
        turn = 2 * math.sqrt(1 - cosine * cosine) if -1 < cosine < 1 else 0.0
        return math.dist(self.translation, other.translation) + turn

    def towards(self, other: "Transform", share: float) -> "Transform":
        """The pose `share` of the way to `other`, turning the short way. Above 1 it goes on."""
        (i, j, k, w), (a, b, c, d) = self.rotation, other.rotation
        cosine = i * a + j * b + k * c + w * d
        angle = math.acos(min(abs(cosine), 1.0))
        near, far = 1 - share, share
        if angle > 1e-6:
            sine = math.sin(angle)
            near, far = math.sin(near * angle) / sine, math.sin(far * angle) / sine
        far *= math.copysign(1.0, cosine)
        (x, y, z), (to_x, to_y, to_z) = self.translation, other.translation
        return Transform(
            (x + share * (to_x - x), y + share * (to_y - y), z + share * (to_z - z)),
            (near * i + far * a, near * j + far * b, near * k + far * c, near * w + far * d),
        )


IDENTITY = Transform()


def vector_of(message: Any) -> Vector:
    """A Point or a Vector3."""
    return float(message.x), float(message.y), float(message.z)


def transform_of(position: Any, orientation: Any) -> Transform:
    """A point and a quaternion as a transform. A quaternion of zeros was never set."""
    a, b, c = translation = vector_of(position)
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    norm = math.hypot(x, y, z, w)
    if not math.isfinite(norm + a + b + c):
        raise InputError("a position or an orientation is not finite")
    if norm < 1e-9:
        return Transform(translation)
    return Transform(translation, (x / norm, y / norm, z / norm, w / norm))


@lru_cache(maxsize=256)
def frame_name(frame_id: str) -> str:
    """A frame's name without the leading slash that ROS 1 allowed."""
    return frame_id.strip().lstrip("/")


def stamp_of(header: Any) -> float | None:
    """A header's stamp in seconds, or None if it was left at zero."""
    return (header.stamp.sec + header.stamp.nanosec * 1e-9) or None
