import argparse
import math
import os
import socket

import pytest

from tom_planner.analysis import jobs
from tom_planner.analysis.jobs import add_job_arguments, run_jobs
from tom_planner.errors import InputError


def check_roots(finished):
    results = dict(finished)
    assert isinstance(results.pop(1), ValueError)
    assert results == {0: 2.0, 2: 3.0, 3: 3.0}


@pytest.mark.parametrize("workers", [1, 2])
def test_one_failure_stops_no_other_job(workers):
    check_roots(run_jobs(math.sqrt, [4, -1, 9, 9], workers))


@pytest.mark.slow
def test_a_process_that_dies_takes_only_its_own_job():
    results = dict(run_jobs(os.chdir, [".", ".", "."], 2))
    assert results == {0: None, 1: None, 2: None}
    deaths = dict(run_jobs(os._exit, [1, 1, 1], 2))
    assert sorted(deaths) == [0, 1, 2]
    assert all(isinstance(death, Exception) for death in deaths.values())


def test_the_same_jobs_run_on_dask(scheduler):
    check_roots(run_jobs(math.sqrt, [4, -1, 9, 9], 1, scheduler))


def test_an_absent_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(jobs, "_CONNECT_TIMEOUT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and never listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach the Dask scheduler at {address}"):
            list(run_jobs(math.sqrt, [4], 1, address))


def test_jobs_must_be_positive(capsys):
    parser = argparse.ArgumentParser()
    add_job_arguments(parser)
    assert parser.parse_args(["--jobs", "3"]).jobs == 3
    with pytest.raises(SystemExit):
        parser.parse_args(["--jobs", "0"])
    assert "above 0" in capsys.readouterr().err
