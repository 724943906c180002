"""What a scenario file says of the floor: walls, furniture, obstacles and zones."""

from pathlib import Path

from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.simulation.scenarios import shapes
from tom_planner.simulation.scenarios.entries import (
    MOST_ITEMS,
    Entries,
    beside,
    items,
    numbers,
    point,
    refusal,
)

_SHAPE_KEYS = ("at", "size", "yaw", "radius")
_LONGEST_EDGES = 2000.0  # m round all obstacles together


def walls_and_furniture(top: Entries) -> tuple[shapes.Shape, ...]:
    thickness = top.number("wall_thickness", 0.01, 10, shapes.WALL_THICKNESS)
    found: list[shapes.Shape] = []
    for place, line in top.items("walls", MOST_ITEMS):
        corners = [point(value, at) for at, value in items(line, place, MOST_ITEMS)]
        if len(corners) < 2:
            raise refusal(place, "a list of two or more [x, y]", line)
        found += shapes.wall(corners, thickness)
        if len(found) > 10 * MOST_ITEMS:
            raise InputError(f"walls have over {10 * MOST_ITEMS} pieces; use a map file")
    return (*found, *_pieces(top, "furniture"))


def floor_map(
    top: Entries, folder: Path, outlines: tuple[shapes.Shape, ...], places: list[shapes.Point]
) -> OccupancyMap | None:
    if "map" not in top:
        return shapes.draw_map(outlines, tuple(places)) if outlines else None
    if outlines:
        raise InputError("give either a map, or walls and furniture, but not both")
    return OccupancyMap.load(beside(folder, top.text("map")))


def obstacles(top: Entries) -> tuple[shapes.Shape, ...]:
    """The furniture that the map lacks."""
    found = _pieces(top, "obstacles")
    outlines = [shape.outline() for shape in found]
    if sum(abs(o[k] - o[k - 1]) for o in outlines for k in range(len(o))) > _LONGEST_EDGES:
        raise InputError(f"obstacles have over {_LONGEST_EDGES:g} m of edges; put them on the map")
    return found


def mask(top: Entries, key: str, folder: Path) -> OccupancyMap | None:
    """`keepout` or `speed_zones`, from a map file or a list of shapes."""
    if isinstance(top.get(key, []), str):
        return OccupancyMap.load(beside(folder, top.text(key)))
    is_closed, zones = key == "keepout", []
    for place, content in top.items(key, MOST_ITEMS):
        zone = Entries(content, place, _SHAPE_KEYS if is_closed else (*_SHAPE_KEYS, "percent"))
        percent = 100 if is_closed else round(zone.number("percent", 1, 100))
        zones.append((_shape(zone, place), percent))
    return shapes.draw_mask(zones) if zones else None


def _pieces(top: Entries, key: str) -> tuple[shapes.Shape, ...]:
    return tuple(
        _shape(Entries(content, place, _SHAPE_KEYS), place)
        for place, content in top.items(key, MOST_ITEMS)
    )


def _shape(piece: Entries, place: str) -> shapes.Shape:
    x, y = point(piece.get("at"), piece.place("at"))
    if ("size" in piece) == ("radius" in piece):
        raise InputError(f"{place} needs either a size or a radius")
    if "radius" in piece:
        return shapes.Disc(x, y, piece.number("radius", 0.01, 100))
    size = numbers(piece.get("size"), piece.place("size"), "[length, width]", (2,), 0.01)
    return shapes.Box(x, y, size[0], size[1], piece.number("yaw", -7, 7, 0))
