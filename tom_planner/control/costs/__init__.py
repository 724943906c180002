"""The cost of a motion is the sum of these terms, and `Decision.costs` gives each by its name."""

from tom_planner.control.costs import (
    blind_spots,
    consistency,
    contact,
    corridor,
    courtesy,
    effort,
    game_value,
    groups,
    passing_side,
    path,
    personal_space,
    speed_near_people,
    stopping_room,
    time,
    walls,
)
from tom_planner.control.costs.term import CostTerm, SocialCostTerm

TERMS: dict[str, CostTerm] = {
    "time": time.cost,
    "effort": effort.cost,
    "consistency": consistency.cost,
    "path": path.cost,
    "walls": walls.cost,
    "keepout": walls.keepout_cost,
    "blind_spots": blind_spots.cost,
    "corridor": corridor.cost,
    "groups": groups.cost,
}
SOCIAL_TERMS: dict[str, SocialCostTerm] = {
    "contact": contact.cost,
    "stopping_room": stopping_room.cost,
    "personal_space": personal_space.cost,
    "speed_near_people": speed_near_people.cost,
    "courtesy": courtesy.cost,
    "passing_side": passing_side.cost,
    "game_value": game_value.cost,
}
