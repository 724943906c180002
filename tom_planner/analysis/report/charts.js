// The charts share one time axis. They are drawn again only when their window or size changes.

const LEFT = 48, RIGHT = 8;
const MOST_ROWS = 6;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];

class Charts {
  constructor(container) {
    this.container = container;
    for (const canvas of container.querySelectorAll("canvas")) {
      const plot = element("div", { className: "plot" });
      canvas.replaceWith(plot);
      plot.append(canvas);
    }
    const legend = (id, entries) => byId(id).append(...entries.map(([text, colour]) => coloured(colour, text)));
    const velocities = [[run.shadow ? "the planner would have commanded" : "commanded", "var(--accent)"], ["recorded", "#a3adba"]];
    const seen = steps.reduce((all, step) => all | step.seen, 0);
    legend("level-legend", [
      ...run.levelNames.map((name, level) => [`level ${name}`, run.levelColours[level]]),
      ["during an encounter", "var(--ink)"],
    ]);
    legend("belief-legend", [["estimate", "var(--accent)"], ["90% credible band", "color-mix(in srgb, var(--accent) 25%, transparent)"]]);
    legend("linear-legend", velocities);
    legend("angular-legend", velocities);
    legend("status-legend", [
      ...run.statuses.filter((_, bit) => seen & (1 << bit)).map((status) => [status, STATUS_COLOURS[status]]),
      ["safety guard overrides the plan", "var(--alarm)"],
      ["gap or dropped data", "var(--ink)"],
    ]);
  }

  // Keep t in a window of this many seconds.
  show(t, span, chosen) {
    const length = Math.max(Math.min(span, run.duration), 0.1);
    const isInside = length === this.length && this.start <= t && t <= this.start + length + 1e-6;
    if (!isInside) this.start = clamp(t - length / 4, 0, Math.max(run.duration - length, 0));
    const width = this.container.clientWidth;
    const picture = JSON.stringify([this.start, length, width, chosen, theme("ink")]);
    if (picture !== this.picture) {
      Object.assign(this, { length, width, picture });
      this.steps = steps.slice(stepAt(this.start).index, stepAt(this.start + length).index + 2);
      this.drawLevels(chosen);
      this.drawBelief();
      this.drawVelocity("linear-chart", 0);
      this.drawVelocity("angular-chart", 1);
      this.drawStatus();
    }
    this.container.style.setProperty("--cursor", `${this.x(t)}px`);
  }

  x(t) {
    return LEFT + ((t - this.start) / this.length) * (this.width - LEFT - RIGHT);
  }

  timeAt(x) {
    return this.start + clamp((x - LEFT) / (this.width - LEFT - RIGHT), 0, 1) * this.length;
  }

  // Draw the time axis and the labels at the left, then clip to the plot.
  begin(id, height, labels) {
    byId(id).style.height = `${height + 18}px`;
    const { pen } = freshContext(byId(id));
    Object.assign(pen, { fillStyle: theme("muted"), textAlign: "right" });
    for (const [text, y] of labels) pen.fillText(text, LEFT - 6, y, LEFT - 6);
    const least = (75 * this.length) / Math.max(this.width - LEFT, 75);
    const pitch = TIME_STEPS.find((seconds) => seconds >= least) ?? 3600 * roundStep(least / 3600);
    pen.textAlign = "center";
    for (let t = Math.ceil(this.start / pitch) * pitch; t <= this.start + this.length; t += pitch) {
      strokeLine(pen, [[this.x(t), 0], [this.x(t), height + 3]], theme("line"), 1);
      if (this.x(t) < this.width - 20) pen.fillText(clockText(t, 0), this.x(t), height + 11);
    }
    pen.beginPath();
    pen.rect(LEFT, 0, this.width - LEFT - RIGHT, height);
    pen.clip();
    return pen;
  }

  beginWithValues(id, height, values) {
    const finite = values.filter(Number.isFinite);
    const low = finite.reduce((a, b) => Math.min(a, b), 0);
    const high = finite.reduce((a, b) => Math.max(a, b), 0.1);
    const y = (value) => height - 7 - ((value - low) / (high - low)) * (height - 14);
    const pitch = roundStep((high - low) / 4);
    const ticks = [];
    for (let n = Math.ceil(low / pitch); n * pitch <= high + 1e-6; n++) ticks.push(Number((n * pitch).toPrecision(3)));
    const pen = this.begin(id, height, ticks.map((tick) => [String(tick), y(tick)]));
    for (const tick of ticks) strokeLine(pen, [[LEFT, y(tick)], [this.width, y(tick)]], theme("line"), 1);
    return { pen, y };
  }

  // Whole pixels, so that neighbours leave no seam and the briefest event still shows.
  block(pen, from, to, top, height, colour) {
    const left = Math.round(this.x(from));
    pen.fillStyle = colour;
    pen.fillRect(left, top, Math.max(Math.round(this.x(to)) - left, 1), height);
  }

  // A ribbon for each person in the window. The chosen one is placed first, then those whom the
  // planner attended to most, each in the first row with room.
  layRibbons(chosen) {
    const ribbons = new Map();
    for (const step of this.steps) {
      for (let rank = 0; rank < step.people; rank++) {
        const id = idOf(step, rank);
        if (!ribbons.has(id)) ribbons.set(id, { id, from: step.t, score: id === chosen ? 1e12 : 0 });
        ribbons.get(id).to = step.until;
        ribbons.get(id).score += rank < step.games ? 100 : 1 / (1 + rank);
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
    byId("level-count").textContent = placed.size < total ? `${placed.size} of ${total} people` : "";
    const pitch = rowCount > 2 ? 46 : 84;
    const height = pitch - 20;
    const bottomOf = (ribbon) => (ribbon.row + 1) * pitch - 5;
    const scale = rowCount > 2 ? [] : [...placed.values()].filter((ribbon, at, all) => ribbon.row !== all[at - 1]?.row);
    const labels = scale.flatMap((ribbon) => [["100%", bottomOf(ribbon) - height + 4], ["0", bottomOf(ribbon) - 4]]);
    const pen = this.begin("levels-chart", Math.max(rowCount * pitch, 24), total ? labels : [["nobody", 12]]);
    for (const step of this.steps) {
      for (let rank = 0; rank < step.people; rank++) {
        const ribbon = placed.get(idOf(step, rank));
        if (!ribbon) continue;
        // Level 0 is at the bottom. Each level paints down to it, and the next covers the rest.
        const levels = levelsOf(step, rank);
        let reach = height;
        for (let level = levelCount - 1; level >= 0 && reach > 0; level--) {
          this.block(pen, step.t, step.until, bottomOf(ribbon) - reach, reach, run.levelColours[level]);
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
    const { pen, y } = this.beginWithValues("belief-chart", 110, changes.map((change) => change[3]));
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
    const values = this.steps.flatMap((step) => [step.command[axis], step.recorded[axis]]);
    const { pen, y } = this.beginWithValues(id, 80, values);
    const thickness = this.steps.length > this.width ? 0.5 : 1;
    for (const [kind, colour, width] of [["recorded", "#a3adba", 4], ["command", theme("accent"), 1.5]]) {
      const points = this.steps.flatMap((step) => [
        [this.x(step.t), y(step[kind][axis])],
        ...(step.beforeGap ? [[NaN, NaN]] : []),
      ]);
      strokeLine(pen, points, colour, width * thickness);
    }
  }

  drawStatus() {
    const pen = this.begin("status-chart", 54, [["status", 10], ["guard", 29], ["gaps", 46]]);
    // Trouble is painted last, so that it shows however brief it was.
    for (const status of ["idle", "driving", "arrived", "planning", "waiting", "blocked", "unreachable", "stopped"]) {
      const bit = 1 << run.statuses.indexOf(status);
      for (const step of this.steps) {
        if (step.seen & bit) this.block(pen, step.t, step.until, 1, 18, STATUS_COLOURS[status]);
      }
    }
    const [alarm, ink] = [theme("alarm"), theme("ink")];
    for (const step of this.steps) {
      if (step.seen & GUARDED) this.block(pen, step.t, step.until, 24, 10, alarm);
    }
    for (const span of [...run.gaps, ...run.notes.map((note) => note.span)]) {
      if (span.length) this.block(pen, ...span, 41, 10, ink);
    }
  }
}
