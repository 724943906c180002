"""An hour's report with 50 people in view, in Chromium: python -m benchmarks.report

The recording is made up, with all that a planner's holds, so that no hour need be planned.
"""

import argparse
import math
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.replay import HALL, hall, robot_at
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import write_report
from tom_planner.config import PlannerConfig
from tom_planner.reasoning import GammaBelief
from tom_planner.types import Decision, Encounter, PersonEstimate

SECONDS, PEOPLE, PLAYERS = 3600, 50, 3
STAY = 200  # steps for which each person is in view
ACTIONS = [
    f"{pace}{side}" for pace in ("on", "slow", "wait", "back") for side in ("", " left", " right")
]
AHEAD = np.linspace(0, 3, 16)[:, None]
# Each seek is timed until its picture has been drawn and the page laid out.
SCRUB = """(times) => times.map((t) => {
    const began = performance.now(), slider = document.getElementById("time");
    slider.value = t;
    slider.dispatchEvent(new Event("input"));
    document.getElementById("scene").getContext("2d").getImageData(0, 0, 1, 1);
    document.body.offsetHeight;
    return performance.now() - began;
})"""


def crowded_hour() -> Recording:
    """People cross the hall heeding nothing, so there are hundreds of incidents too."""
    random, belief = np.random.default_rng(0), GammaBelief(1, 1)
    recording = Recording("An hour in a crowd", hall(), PlannerConfig())
    recording.goal = (0.0, 0.0)
    places, walks = np.zeros((2, PEOPLE, 2))
    names, levels = [""] * PEOPLE, [(1.0, 0.0, 0.0)] * PEOPLE
    for step in range(10 * SECONDS + 1):
        t, robot, ended = step / 10, robot_at(step / 10), []
        for slot in range(PEOPLE) if not step else range(step % STAY, PEOPLE, STAY):
            if step and slot % 4 == 0:
                likelihood = tuple(np.divide(levels[slot], max(levels[slot])))
                met = names[slot], max(t - 5, 0), t, likelihood, levels[slot], 1.0, "passed freely"
                ended.append(Encounter(*met))
                belief = belief.observe_likelihood(likelihood)
            names[slot], levels[slot] = f"{step}-{slot}", tuple(random.dirichlet([1, 1, 1]))
            places[slot], target = random.uniform(-0.5, 0.5, (2, 2)) * HALL
            walks[slot] = (target - places[slot]) / (STAY / 10)
        places += walks / 10
        near = np.argsort(np.hypot(*(places - (robot.x, robot.y)).T))[:PLAYERS].tolist()
        paths = {slot: np.tile(places[slot] + AHEAD * walks[slot], (3, 1, 1)) for slot in near}
        motions = enumerate(np.hstack([places, walks]).tolist())
        people = (PersonEstimate(names[n], *each, levels[n], paths.get(n)) for n, each in motions)
        q_values = dict(zip(ACTIONS, -random.random(len(ACTIONS)), strict=True))
        decision = Decision(
            *(
                robot.linear,
                robot.angular,
                "driving",
                "",
                max(q_values, key=q_values.get),
                q_values,
            ),
            people=tuple(people),
            encounters=tuple(ended),
            path=(robot.x, robot.y) + AHEAD * (math.cos(robot.yaw), math.sin(robot.yaw)),
            costs={f"term {n}": cost for n, cost in enumerate(random.random(9))},
            subject=names[near[0]],
        )
        recording.add(t, robot, decision, belief)
    return recording


def measure(page: Path) -> None:
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    with sync_playwright() as playwright:
        flags = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu"]
        tab = playwright.chromium.launch(executable_path=program, args=flags).new_page()
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def cpu() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(each["value"] for each in metrics if each["name"] == "ThreadTime")

        tab.goto(page.resolve().as_uri())
        opened = tab.evaluate("new Promise(requestAnimationFrame).then(() => performance.now())")
        print(f"Opens in {opened / 1000:.1f} s ({cpu():.1f} s of its thread's CPU time)")
        times = np.random.default_rng(0).uniform(0, SECONDS, 200).tolist()
        for name, span in ("the whole hour", "Infinity"), ("30 s, drawn anew each time", "30"):
            tab.select_option("#span", span)
            before, lengths = cpu(), tab.evaluate(SCRUB, times)
            median, slow = np.percentile(lengths, [50, 95])
            print(
                f"A seek, with charts of {name}: median {median:.0f} ms, 95th percentile "
                f"{slow:.0f} ms ({1000 * (cpu() - before) / len(times):.0f} ms of CPU time)"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--page", type=Path, help="keep the page here")
    with TemporaryDirectory() as folder:
        page, recording = parser.parse_args().page or Path(folder, "report.html"), crowded_hour()
        write_report(recording, page)
        frames = recording.frames
        print(
            f"{page.stat().st_size / 1e6:.1f} MB: a step every {frames.spacing:.1f} s, up to "
            f"{min(frames.people_limit, PEOPLE)} people, {len(recording.incidents()):,} incidents, "
            f"{len(recording.meetings):,} encounters"
        )
        measure(page)


if __name__ == "__main__":
    main()
