// Unpack what payload.py wrote, and answer "what was happening at time t?".

const run = JSON.parse(document.getElementById("data").textContent);
const levelCount = run.levelNames.length;
const GUARDED = 1 << run.statuses.length;

function unpack(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

const packed = {
  words: run.frames.words,
  ids: unpack(run.frames.ids, Uint32Array),
  levels: unpack(run.frames.levels, Uint8Array),
  bodies: unpack(run.frames.bodies, Int16Array),
  paths: unpack(run.frames.paths, Int16Array),
};

const steps = (() => {
  const motion = unpack(run.frames.motion, Float32Array);
  const state = unpack(run.frames.state, Uint32Array);
  let firstPerson = 0, firstPath = 0;
  return Array.from({ length: motion.length / 10 }, (_, index) => {
    const [t, x, y, yaw, goalX, goalY, ...speeds] = motion.subarray(index * 10, index * 10 + 10);
    const [status, seen, reason, action, people, games] = state.subarray(index * 6, index * 6 + 6);
    const step = {
      index, t, x, y, yaw, seen, people, games, firstPerson, firstPath,
      goal: Number.isNaN(goalX) ? null : [goalX, goalY],
      command: speeds.slice(0, 2),
      recorded: speeds.slice(2),
      status: run.statuses[status],
      reason: packed.words[reason],
      action: packed.words[action],
    };
    firstPerson += people;
    firstPath += 1 + games * levelCount;
    return step;
  });
})();

// A step lasts until the next one, or until a gap in the recording begins.
for (const step of steps) step.until = steps[step.index + 1]?.t ?? run.duration;
for (const [start] of steps.length ? run.gaps : []) {
  const step = stepAt(start);
  step.until = Math.min(step.until, start);
  step.beforeGap = true;
}

// The last item whose time is at or before t, or else the first. Times are rounded to 1 ms.
function lastUpTo(items, timeOf, t) {
  let low = 0, high = items.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (timeOf(items[middle]) <= t + 0.002) low = middle;
    else high = middle - 1;
  }
  return items[low];
}

function stepAt(t) {
  return lastUpTo(steps, (step) => step.t, t);
}

function beliefAt(t) {
  return lastUpTo(run.beliefs, (belief) => belief[0], t);
}

function idOf(step, rank) {
  return packed.words[packed.ids[step.firstPerson + rank]];
}

function levelsOf(step, rank) {
  const first = (step.firstPerson + rank) * levelCount;
  return Array.from(packed.levels.subarray(first, first + levelCount), (byte) => byte / 255);
}

// Path 0 is the robot's; then come those of each person in a game, level by level.
function pathOf(step, number) {
  const points = run.frames.pathPoints;
  return Array.from({ length: points }, (_, point) => {
    const at = ((step.firstPath + number) * points + point) * 2;
    return [step.x + packed.paths[at] / 100, step.y + packed.paths[at + 1] / 100];
  });
}

function peopleOf(step) {
  return Array.from({ length: step.people }, (_, rank) => {
    const at = (step.firstPerson + rank) * 4;
    const [dx, dy, vx, vy] = Array.from(packed.bodies.subarray(at, at + 4), (cm) => cm / 100);
    const paths = rank < step.games ? run.levelNames : [];
    return {
      id: idOf(step, rank), x: step.x + dx, y: step.y + dy, vx, vy,
      levels: levelsOf(step, rank),
      paths: paths.map((_, level) => pathOf(step, 1 + rank * levelCount + level)),
    };
  });
}

// The step at t, with every body moved part of the way to the next step.
function momentAt(t) {
  const step = stepAt(t);
  const next = step.beforeGap ? step : steps[step.index + 1] ?? step;
  const share = next === step ? 0 : Math.max(0, (t - step.t) / (next.t - step.t));
  const between = (from, to = from) => ({
    ...from,
    x: from.x + share * (to.x - from.x),
    y: from.y + share * (to.y - from.y),
  });
  const turn = Math.atan2(Math.sin(next.yaw - step.yaw), Math.cos(next.yaw - step.yaw));
  const later = new Map(peopleOf(next).map((person) => [person.id, person]));
  return {
    step,
    inGap: run.gaps.some(([start, end]) => start + 0.002 < t && t < end - 0.002),
    robot: { ...between(step, next), yaw: step.yaw + share * turn },
    people: peopleOf(step).map((person) => between(person, later.get(person.id))),
  };
}
