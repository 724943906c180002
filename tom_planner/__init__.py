"""A planner that infers how deeply each person reasons about the robot."""

from pkgutil import extend_path

from tom_planner.config import PlannerConfig
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.planner import Planner
from tom_planner.types import Person, RobotState

__all__ = ["OccupancyMap", "Person", "Planner", "PlannerConfig", "RobotState"]
__version__ = "0.2.0"

# In a checkout, this folder would otherwise hide the built one, which holds tom_planner.msg.
__path__ = extend_path(__path__, __name__)
