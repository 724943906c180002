// Unpack what playback_data.py wrote, and answer "what was happening at time t?".

const run = JSON.parse(byId("data").textContent);
const { words } = run.frames;
const [SEEN, UNSEEN, THING, TRUTH] = [0, 1, 2, 3];
const ABSENT = -32768;
const lacks = (name) => run.lacks.includes(name);

function unpack(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

// One planner's decisions, step by step.
class Choices {
  constructor(data) {
    Object.assign(this, { actions: data.actions, terms: data.terms, levelCount: data.levelNames.length });
    this.width = 6 + data.actions.length + data.terms.length;
    this.numbers = unpack(data.numbers, Float32Array);
    this.state = unpack(data.state, Uint32Array);
    this.players = unpack(data.players, Uint32Array);
    this.levels = unpack(data.levels, Uint16Array);
    this.paths = unpack(data.paths, Int16Array);
    this.firstPlayers = [0];
    for (let at = 2; at < this.state.length; at += 7) this.firstPlayers.push(this.firstPlayers.at(-1) + this.state[at]);
  }

  speed(step, axis) {
    return this.numbers[step.index * this.width + axis];
  }

  costs(step) {
    const end = (step.index + 1) * this.width;
    return this.numbers.subarray(end - this.terms.length, end);
  }

  playersOf(step) {
    return Array.from(this.players.subarray(...this.firstPlayers.slice(step.index, step.index + 2)), (n) => words[n]);
  }

  at(step) {
    const { index } = step;
    const [status, guarded, , ...texts] = this.state.subarray(index * 7, index * 7 + 7);
    const [sentence, reason, action, subject] = texts.map((number) => words[number]);
    const numbers = Array.from(this.numbers.subarray(index * this.width, (index + 1) * this.width));
    const first = this.firstPlayers[index], count = this.levelCount;
    const players = this.playersOf(step).map((id, rank) => {
      const row = (first + rank) * count;
      const levels = Array.from(this.levels.subarray(row, row + count), (share) => share / 65535);
      return { id, levels, paths: levels.map((_, level) => this.path(step, index + 1 + row + level)) };
    });
    return {
      status: run.statuses[status], guarded, sentence, reason, action, subject, players,
      command: numbers.slice(0, 3), unfiltered: numbers.slice(3, 5), latency: numbers[5],
      q: new Map(this.actions.map((name, column) => [name, numbers[6 + column]])),
      path: this.path(step, index + first * count),
    };
  }

  path(step, number) {
    const points = run.frames.pathPoints, start = number * points * 2;
    if (this.paths[start] === ABSENT) return [];
    return Array.from({ length: points }, (_, point) => [
      step.x + this.paths[start + 2 * point] / 100,
      step.y + this.paths[start + 2 * point + 1] / 100,
    ]);
  }
}

const planners = run.frames.planners.map((data) => new Choices(data));
const { levelCount } = planners[0];
const packed = {
  ids: unpack(run.frames.ids, run.frames.hasFewIds ? Uint16Array : Uint32Array),
  levels: unpack(run.frames.levels, Uint8Array),
  bodies: new DataView(unpack(run.frames.bodies, Uint8Array).buffer),
};

const steps = (() => {
  const motion = unpack(run.frames.motion, Float32Array);
  const state = unpack(run.frames.state, Uint16Array);
  let firstPerson = 0;
  return Array.from({ length: motion.length / 11 }, (_, index) => {
    const [t, x, y, yaw, goalX, goalY, ...speeds] = motion.subarray(index * 11, index * 11 + 11);
    const people = state[2 * index + 1];
    firstPerson += people;
    return {
      index, t, x, y, yaw, people, seen: state[2 * index], firstPerson: firstPerson - people,
      goal: Number.isNaN(goalX) ? null : [goalX, goalY],
      measured: speeds.slice(0, 3),
      recorded: speeds.slice(3),
      isLost: Number.isNaN(speeds[0]),
    };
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

const idOf = (step, rank) => words[packed.ids[step.firstPerson + rank]];
const kindOf = (step, rank) => packed.bodies.getUint8((step.firstPerson + rank) * 8 + 7);

function levelsOf(step, rank) {
  const first = (step.firstPerson + rank) * levelCount;
  return Array.from(packed.levels.subarray(first, first + levelCount), (byte) => byte / 255);
}

function bodyOf(step, rank) {
  const { bodies } = packed, at = (step.firstPerson + rank) * 8;
  return {
    id: idOf(step, rank), kind: kindOf(step, rank), radius: bodies.getUint8(at + 6) / 100,
    x: step.x + bodies.getInt16(at, true) / 100, y: step.y + bodies.getInt16(at + 2, true) / 100,
    vx: bodies.getInt8(at + 4) / 20, vy: bodies.getInt8(at + 5) / 20,
  };
}

function peopleOf(step) {
  return Array.from({ length: step.people }, (_, rank) => Object.assign(bodyOf(step, rank), { levels: levelsOf(step, rank) }));
}

// The step at t, with every body moved part of the way to the next step.
function momentAt(t) {
  const step = stepAt(t);
  const following = steps[step.index + 1];
  const next = !following || step.beforeGap || step.isLost ? step : following;
  const share = next === step ? 0 : Math.max(0, (t - step.t) / (next.t - step.t));
  const between = (from, to = from) => ({
    ...from,
    x: from.x + share * (to.x - from.x),
    y: from.y + share * (to.y - from.y),
  });
  const turn = Math.atan2(Math.sin(next.yaw - step.yaw), Math.cos(next.yaw - step.yaw));
  const keyOf = (body) => `${body.kind === TRUTH} ${body.id}`;
  const later = new Map(peopleOf(next).map((body) => [keyOf(body), body]));
  const inGap = run.gaps.some(([start, end]) => start + 0.002 < t && t < end - 0.002);
  const bodies = inGap ? [] : peopleOf(step).map((body) => between(body, later.get(keyOf(body))));
  return {
    t, step, inGap, bodies,
    robot: { ...between(step, next), yaw: step.yaw + share * turn },
    people: bodies.filter((body) => body.kind !== TRUTH),
    choices: inGap || lacks("decisions") ? [] : planners.map((planner) => planner.at(step)),
    // Gaps are measured to the simulator's own people, where there are any.
    find: (id) => bodies.find((b) => b.id === id && b.kind === TRUTH) ?? bodies.find((b) => b.id === id),
  };
}
