"""Each level plays as the theory says, and each setting changes the tables as it should."""

import numpy as np
import pytest
from maps.floor_plans import plan

from tom_planner import PlannerConfig, RobotState
from tom_planner.games.geometry import Passing, Room, passing_of
from tom_planner.games.person_model import PersonModel
from tom_planner.games.player import Player
from tom_planner.games.tables import solved_tables
from tom_planner.maps.floor import Floor
from tom_planner.simulation.pedestrians.hierarchy_walker import HierarchyWalker


def tables_for(mean=1.0, person=None, **config):
    return solved_tables(person or PersonModel(), PlannerConfig(**config), mean)


def played(tables, level, miss=0.1):
    """How long before the passing they first move, if they do, and the miss at the end."""
    player, onset = Player(tables, level), 0.0
    for time in np.arange(6, 0, -tables.time_step):
        passing = Passing(time, miss, 1)
        player.act(passing, Room())
        departure = player.departure(1j, passing, Room()).real
        miss, onset = miss + departure * tables.time_step, onset or time * bool(departure)
    return onset, miss


def moving_cells(tables, level):
    """How many states of no departure call for one."""
    return (np.abs(tables.answers[level, :, :, 2, 2]) > tables.departure_step / 2).sum()


def test_the_state_is_the_time_and_the_signed_miss():
    assert passing_of(6 + 0.5j, -2 + 0j) == pytest.approx((3, -0.5, -1j))
    assert passing_of(1 - 1j, 1j).time == 1 and passing_of(1 + 1j, 1j).time == -1


@pytest.mark.parametrize("hierarchy", ["poisson", "level_k"])
def test_level_0_never_moves_level_1_moves_early_and_level_2_late(hierarchy):
    tables = tables_for(hierarchy=hierarchy)
    (never, same), (early, wide), (late, enough) = (played(tables, level) for level in range(3))
    assert (never, same) == (0, 0.1)
    assert 2.9 < early < 3.5 and 0.9 < late < 1.9
    assert 0.4 < enough < wide and wide == pytest.approx(tables.room, abs=0.1)
    # Under `level_k`, level 2 is sure that the robot will do its share, and leaves it too late.
    assert (enough > tables.contact) == (hierarchy == "poisson")
    assert played(tables, 1, miss=-0.1) == pytest.approx((early, -wide))
    assert played(tables, 2, miss=0)[1] < -0.4
    assert played(tables, 1, miss=1.1) == (0, 1.1)


def test_level_2_waits_longer_the_surer_it_is_that_the_robot_yields():
    cells = [moving_cells(tables_for(mean), 2) for mean in (0.25, 1, 4)]
    assert cells[0] > cells[1] > cells[2] > moving_cells(tables_for(hierarchy="level_k"), 2)
    assert np.array_equal(tables_for(0.25).answers[1], tables_for(4).answers[1])


def test_level_3_yields_more_than_level_2_under_level_k_and_no_more_under_poisson():
    tables = tables_for(hierarchy="level_k", max_level=3)
    assert len(tables.answers) == 4
    assert moving_cells(tables, 3) > moving_cells(tables, 2)
    tables = tables_for(2, max_level=3)
    assert moving_cells(tables, 3) <= moving_cells(tables, 2)


def test_the_robot_gains_from_a_person_who_yields_and_less_the_more_courteous_it_is():
    values = [tables_for(courtesy=courtesy).values[:, 12, 19, 2, 2] for courtesy in (0, 2)]
    assert values[0][1] > values[0][0] and values[1][1] < values[0][1]
    assert values[0][0] == pytest.approx(values[1][0], abs=1e-3)


def test_the_person_model_sets_when_and_how_far():
    assert played(tables_for(person=PersonModel(look_ahead=2.0)), 1)[0] == pytest.approx(2, abs=0.3)
    assert played(tables_for(person=PersonModel(comfort_distance=0.6)), 1)[1] > 1.05


def test_tables_are_kept_while_λ_stays_near_and_do_not_depend_on_what_was_solved_before():
    assert tables_for(0.9) is tables_for(1.2) is not tables_for(1.5)
    # A courtesy this near is another game to the cache, and is solved in another order.
    first = [tables_for(mean, courtesy=0.7, max_level=3) for mean in (0.25, 2)][1]
    assert np.allclose(first.values, tables_for(2, courtesy=0.7 + 1e-12, max_level=3).values)


def walked(floor, start, velocity, speed, level=1):
    """The places of a walker and of a robot that drives along x, through the origin at 5 s."""
    walker, place, places = HierarchyWalker(floor, level, PlannerConfig()), start, []
    for t in np.arange(0, 7, 0.1):
        places.append((place, speed * (t - 5)))
        place += 0.1 * walker.velocity(place, velocity, RobotState(places[-1][1], 0, 0, speed), 0.1)
    return np.array(places).T


@pytest.mark.parametrize(("velocity", "speed"), [(-1.2, 1), (1.2j, 1), (1.4, 0.4), (0j, 1)])
@pytest.mark.parametrize("level", [1, 2])
def test_one_game_serves_head_on_crossing_overtaking_and_standing(velocity, speed, level):
    person, robot = walked(Floor(), -5 * velocity + 0.02j, complex(velocity), speed, level)
    assert np.abs(person - robot).min() > 0.55


def test_a_wall_closes_a_side_and_in_a_door_they_slow_down():
    wall_on_the_left = Floor(plan(20, 3, origin=(-10, -2.5, 0)))
    assert walked(Floor(), 6 + 0.1j, -1.2 + 0j, 1)[0][50].imag > 0.6
    assert walked(wall_on_the_left, 6 + 0.1j, -1.2 + 0j, 1)[0][50].imag < -0.5
    narrow = Floor(plan(20, 1.1, origin=(-10, -0.55, 0)))
    person = walked(narrow, 6 + 0j, -1.2 + 0j, 1)[0]
    assert not person.imag.any() and person[45].real > 6 - 1.2 * 4.5 + 1
