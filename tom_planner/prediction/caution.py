"""How careful to be near people: a crowd that wanders gets more room than a steady one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caution:
    """Costs are in seconds of delay."""

    discomfort: float  # for each metre passed at a gap of zero
    contact: float  # for each metre passed in certain contact
    depth: float  # m of overlap that double it
    lingering: float  # m/s; staying near costs as much as passing at this speed
    # A prediction's error, in m, is the spread plus a drift that grows with time.
    spread: float
    drift: float  # m/s, for anyone
    from_velocity_error: float
    from_unsteadiness: float
    when_standing: float  # multiplies the drift
    # Later costs count less, since there is time to mend them.
    fade: float  # s ahead at which a cost counts half
    fade_power: float
    fade_growth: float  # multiplies `fade` for each m/s of closing speed above the usual
    urgency: float  # what is about to happen counts this much more
    urgent_time: float  # s
    # People also speed up and turn, so the floor ahead of them has a price.
    bow: float  # for each metre that they walk with the robot there
    bow_time: float  # s of their walk to the middle of it
    bow_width: float  # m beyond contact
    distrust: float  # multiplies the odds that someone will not give way
    guard_margin: float  # m

    @staticmethod
    def among(restlessness: float) -> "Caution":
        """Between that for a steady crowd, at 0, and that for a restless one, at 1."""
        pairs = zip(vars(_STEADY).values(), vars(_RESTLESS).values(), strict=True)
        return Caution(*(low + restlessness * (high - low) for low, high in pairs))


_STEADY = Caution(
    discomfort=0.21,
    contact=1.4,
    depth=0.094,
    lingering=0.22,
    spread=0.09,
    drift=0.017,
    from_velocity_error=0.3,
    from_unsteadiness=0.45,
    when_standing=1.4,
    fade=2.1,
    fade_power=0.77,
    fade_growth=1.7,
    urgency=6.2,
    urgent_time=0.74,
    bow=0.0,
    bow_time=0.42,
    bow_width=0.067,
    distrust=0.2,
    guard_margin=0.07,
)
_RESTLESS = Caution(
    discomfort=0.3,
    contact=3.0,
    depth=0.051,
    lingering=0.56,
    spread=0.092,
    drift=0.027,
    from_velocity_error=0.12,
    from_unsteadiness=0.71,
    when_standing=1.9,
    fade=1.7,
    fade_power=1.7,
    fade_growth=2.4,
    urgency=5.0,
    urgent_time=0.9,
    bow=0.27,
    bow_time=0.29,
    bow_width=0.2,
    distrust=8.5,
    guard_margin=0.07,
)
