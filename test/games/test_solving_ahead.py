from tom_planner import PlannerConfig
from tom_planner.games import tables
from tom_planner.games.person_model import PersonModel


def test_no_mean_level_needs_a_solve_after_solving_ahead():
    tables._tables.cache_clear()
    tables.solve_ahead(PersonModel(), PlannerConfig())
    solves = tables._tables.cache_info().misses
    for mean_level in 0.0, 0.4, 1.0, 1.7, 50.0:
        tables.solved_tables(PersonModel(), PlannerConfig(), mean_level)
    assert tables._tables.cache_info().misses == solves
