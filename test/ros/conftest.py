from importlib.util import find_spec

import pytest

if find_spec("rclpy") is None:  # `scripts/with-ros` has it
    collect_ignore_glob = ["*test_*.py"]


@pytest.fixture(scope="session")
def ros():
    from ros.processes import local_ros

    with local_ros():
        yield


@pytest.fixture
def start(ros, tmp_path):
    """Starts a planner process of the test's own, with a bench around it."""
    from ros.bench import Bench

    benches = []

    def start(**options):
        benches.append(Bench(tmp_path / f"planner-{len(benches)}.log", **options))
        return benches[-1]

    yield start
    for bench in benches:
        bench.close()


@pytest.fixture(scope="session")
def shared_bench(ros, tmp_path_factory):
    from ros.bench import Bench

    bench = Bench(tmp_path_factory.mktemp("planner") / "log")
    yield bench
    bench.close()


@pytest.fixture
def bench(shared_bench):
    """One process for many tests, since starting it takes longer than most. Call `reset` first."""
    yield shared_bench
    assert shared_bench.planner.is_running, shared_bench.planner.output
