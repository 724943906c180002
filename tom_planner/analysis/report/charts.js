// The cost terms, the levels, λ, the speeds and the planner's status, over time.

const MOST_ROWS = 6;
const TERM_COLOURS = [
  "#4e79a7", "#f28e2b", "#e15759", "#76b7b2", "#59a14f", "#edc948", "#b07aa1", "#ff9da7", "#9c755f", "#bab0ac",
  "#2f4b7c", "#a0cbe8", "#8cd17d", "#d37295",
];
const MEASURED_COLOUR = "#a3adba", RECORDED_COLOUR = "#d9730d";
// The same term has the same colour for both planners.
const allTerms = [...new Set(planners.flatMap((planner) => planner.terms))];
const termColour = (term) => TERM_COLOURS[allTerms.indexOf(term) % TERM_COLOURS.length];

class Charts extends Axes {
  constructor() {
    super();
    const deciding = lacks("decisions") ? [] : planners;
    const whose = (side) => (planners.length > 1 ? `${"AB"[side]}: ` : "");
    this.costLegends = deciding.map((planner, side) => {
      const entries = planner.terms.length ? planner.terms.map((term) => [term, termColour(term)]) : [["none were weighed"]];
      return this.addChart("cost-charts", `costs-${side}`, `${whose(side)}Cost terms of the chosen motion, s`, entries);
    });
    this.levelCount = this.addChart("charts", "levels", "Level probabilities (computed)", [
      ...Array.from({ length: levelCount }, (_, level) => [`level ${levelName(level, levelCount)}`, run.levelColours[level]]),
      ["during an encounter", "var(--ink)"],
      [""],
    ]).at(-1);
    this.belief = this.addChart("charts", "belief", "Mean level λ (computed)", [
      ["estimate", "var(--accent)"],
      ["90% credible band", "color-mix(in srgb, var(--accent) 25%, transparent)"],
      [""],
    ]).at(-1);
    this.belief.id = "now-belief";
    const velocities = [
      [run.speedSource, MEASURED_COLOUR],
      ...(run.hasCommands ? [["recorded command", RECORDED_COLOUR]] : run.shadow ? [["no commands were recorded"]] : []),
      ...deciding.map((_, side) => [
        whose(side) + (run.shadow ? "this planner would have commanded" : "commanded"), `var(--${side ? "other" : "accent"})`,
      ]),
    ];
    this.addChart("charts", "linear", "Speed, m/s", velocities);
    this.addChart("charts", "angular", "Turn rate, rad/s", velocities);
    const seen = steps.reduce((all, step) => all | step.seen, 0);
    const kinds = new Set(run.incidents.map((incident) => incident.kind));
    this.addChart("charts", "status", deciding.length ? "The planner's status, and incidents" : "Incidents", [
      ...run.statuses.filter((_, bit) => deciding.length && seen & (1 << bit)).map((status) => [status, STATUS_COLOURS[status]]),
      ...[...kinds].map((kind) => [run.kindNames[kind].toLowerCase(), `var(--${kind})`]),
      ...(run.differences ? [["A and B differ", "var(--other)"]] : []),
    ]);
  }

  show({ t, step, inGap }, span, markedTime, chosen) {
    if (this.follow(t, span, markedTime, chosen)) {
      this.costLegends.forEach((_, side) => this.drawCosts(side));
      this.drawLevels(chosen);
      this.drawBelief();
      this.drawVelocity("linear", 0);
      this.drawVelocity("angular", 1);
      this.drawStatus();
    }
    this.costLegends.forEach((parts, side) => {
      const { terms } = planners[side];
      planners[side].costs(step).forEach((cost, n) => setText(parts[n], `${terms[n]} ${fixed(inGap ? NaN : cost)}`));
    });
    const [, mean, low, high] = beliefAt(t);
    setText(this.belief, `now ${fixed(mean)} (${fixed(low)} to ${fixed(high)})`);
  }

  // Stacked. A few huge costs are cut off, or they would flatten the rest.
  drawCosts(side) {
    const planner = planners[side], columns = this.columns();
    const partOf = (step, sign) => planner.costs(step).reduce((sum, cost) => sum + (cost * sign > 0 ? cost : 0), 0);
    const [lows, highs] = [-1, 1].map((sign) => columns.map(({ step }) => partOf(step, sign)).sort((a, b) => sign * (a - b)));
    const usual = (totals) => totals[Math.floor(0.9 * (totals.length - 1))];
    const reach = (totals) => Math.sign(totals.at(-1)) * Math.min(Math.abs(totals.at(-1)), 3 * Math.abs(usual(totals)) + 1);
    const { pen, y } = this.beginWithValues(`costs-${side}`, 96, [reach(lows), reach(highs)]);
    const colours = planner.terms.map(termColour);
    for (const { step, until } of columns) {
      const stacks = [0, 0];
      planner.costs(step).forEach((cost, term) => {
        if (!cost) return;
        const stack = Number(cost < 0), from = y(stacks[stack]), to = y((stacks[stack] += cost));
        this.block(pen, step.t, until, clamp(to, -1, 99), clamp(from, -1, 99) - clamp(to, -1, 99), colours[term]);
      });
    }
  }

  // A ribbon for each person in the window. The chosen one is placed first, then those whom the
  // planner attended to most, each in the first row with room.
  layRibbons(chosen) {
    const ribbons = new Map();
    for (const { step, until } of this.columns()) {
      const players = planners[0].playersOf(step);
      for (let rank = 0; rank < step.people; rank++) {
        if (kindOf(step, rank) > UNSEEN) continue;
        const id = idOf(step, rank);
        if (!ribbons.has(id)) ribbons.set(id, { id, from: step.t, score: id === chosen ? 1e12 : 0 });
        ribbons.get(id).to = until;
        ribbons.get(id).score += players.includes(id) ? 100 : 1 / (1 + rank);
      }
    }
    const rows = Array.from({ length: MOST_ROWS }, () => []);
    for (const ribbon of [...ribbons.values()].sort((a, b) => b.score - a.score)) {
      Object.assign(ribbon, { left: Math.max(this.x(ribbon.from), LEFT), right: this.x(ribbon.to) });
      const isClear = (other) => other.right + 2 < ribbon.left || ribbon.right + 2 < other.left;
      ribbon.row = rows.findIndex((row) => row.every(isClear));
      rows[ribbon.row]?.push(ribbon);
    }
    const placed = new Map(rows.flat().map((ribbon) => [ribbon.id, ribbon]));
    return { placed, rowCount: rows.filter((row) => row.length).length, total: ribbons.size };
  }

  drawLevels(chosen) {
    const { placed, rowCount, total } = this.layRibbons(chosen);
    setText(this.levelCount, placed.size < total ? `the ${placed.size} most involved are shown` : "");
    const pitch = rowCount > 2 ? 46 : 84;
    const height = pitch - 20;
    const bottomOf = (ribbon) => (ribbon.row + 1) * pitch - 5;
    const scale = rowCount > 2 ? [] : [...placed.values()].filter((ribbon, at, all) => ribbon.row !== all[at - 1]?.row);
    const labels = scale.flatMap((ribbon) => [["100%", bottomOf(ribbon) - height + 4], ["0", bottomOf(ribbon) - 4]]);
    const pen = this.begin("levels", Math.max(rowCount * pitch, 24), total ? labels : [["none", 12]]);
    for (const { step, until } of this.columns()) {
      for (let rank = 0; rank < step.people; rank++) {
        const ribbon = placed.get(idOf(step, rank));
        if (!ribbon || kindOf(step, rank) > UNSEEN) continue;
        // Level 0 is at the bottom. Each level paints down to it, and the next covers the rest.
        const levels = levelsOf(step, rank);
        let reach = height;
        for (let level = levelCount - 1; level >= 0 && reach > 0; level--) {
          this.block(pen, step.t, until, bottomOf(ribbon) - reach, reach, run.levelColours[level]);
          reach -= levels[level] * height;
        }
      }
    }
    const ink = theme("ink");
    for (const { person, span } of run.encounters) {
      if (placed.has(person)) this.block(pen, ...span, bottomOf(placed.get(person)) + 1, 3, ink);
    }
    Object.assign(pen, { fillStyle: ink, textAlign: "left" });
    for (const ribbon of placed.values()) {
      const name = shorten(ribbon.id, 24);
      const fits = pen.measureText(name).width < ribbon.right - ribbon.left;
      if (fits || ribbon.id === chosen) pen.fillText(name, ribbon.left + 2, bottomOf(ribbon) - height - 7);
    }
  }

  drawBelief() {
    const end = this.start + this.length;
    const changes = [beliefAt(this.start), ...run.beliefs.filter(([t]) => this.start < t && t <= end + 0.002)];
    const { pen, y } = this.beginWithValues("belief", 110, changes.map((change) => change[3]));
    // An update at the very end of the run is drawn just inside it, or it could not be seen.
    const startOf = (change) => Math.min(change[0], end - this.length / 80);
    const means = changes.flatMap((change, index) => {
      const [, mean, low, high] = change;
      const [from, to] = [startOf(change), changes[index + 1] ? startOf(changes[index + 1]) : end];
      pen.globalAlpha = 0.16;
      const [left, right] = [from, to].map((t) => Math.round(this.x(t)));
      pen.fillStyle = theme("accent");
      pen.fillRect(left, y(high), right - left, y(low) - y(high));
      return [[left, y(mean)], [right, y(mean)]];
    });
    pen.globalAlpha = 1;
    strokeLine(pen, means, theme("accent"), 2);
  }

  drawVelocity(id, axis) {
    const series = [
      [(step) => step.measured[axis], MEASURED_COLOUR, 4],
      [(step) => step.recorded[axis], RECORDED_COLOUR, 2],
      ...this.costLegends.map((_, side) => [(step) => planners[side].speed(step, axis), theme(side ? "other" : "accent"), 1.5]),
    ];
    const { pen, y } = this.beginWithValues(id, 80, series.flatMap(([valueOf]) => this.steps.map(valueOf)));
    const thickness = this.steps.length > this.width ? 0.5 : 1;
    for (const [valueOf, colour, width] of series) {
      const points = [];
      for (const step of this.steps) {
        points.push([this.x(step.t), y(valueOf(step))]);
        if (step.beforeGap) points.push([NaN, NaN]);
      }
      strokeLine(pen, points, colour, width * thickness);
    }
  }

  drawStatus() {
    const rows = [...(this.costLegends.length ? ["status"] : []), "incidents", ...(run.differences ? ["A ≠ B"] : [])];
    const top = (row) => 2 + 20 * rows.indexOf(row);
    const pen = this.begin("status", 20 * rows.length, rows.map((row) => [row, top(row) + 8]));
    // Trouble is painted last, so that it shows however brief it was.
    const statuses = ["idle", "driving", "arrived", "planning", "waiting", "blocked", "unreachable", "stopped"];
    for (const status of this.costLegends.length ? statuses : []) {
      const bit = 1 << run.statuses.indexOf(status);
      for (const step of this.steps) {
        if (step.seen & bit) this.block(pen, step.t, step.until, top("status"), 16, STATUS_COLOURS[status]);
      }
    }
    for (const { span, kind } of [...run.incidents].reverse()) this.block(pen, ...span, top("incidents"), 16, theme(kind));
    for (const { span } of run.differences ?? []) this.block(pen, ...span, top("A ≠ B"), 16, theme("other"));
  }
}
