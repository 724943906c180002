// The time axis that all charts share. They are drawn again only when its window or size changes.

const LEFT = 60, RIGHT = 8;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];

class Axes {
  // A heading, a legend of [text, colour], and a canvas. An entry with no colour tells of an absence.
  addChart(container, id, title, entries) {
    const parts = entries.map(([text, colour]) => (colour ? coloured(colour, text) : element("span", { className: "absent" }, text)));
    const canvas = element("canvas", { id: `${id}-chart` });
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", `${title}, over time`);
    const legend = element("span", { id: `${id}-legend`, className: "legend" }, ...parts);
    byId(container).append(element("h3", {}, title, " ", legend), element("div", { className: "plot" }, canvas));
    return parts;
  }

  // Keep t in a window of this many seconds. Returns whether the charts must be drawn again.
  follow(t, span, markedTime, chosen) {
    const length = Math.max(Math.min(span, run.duration), 0.1);
    const isInside = length === this.length && this.start <= t && t <= this.start + length + 1e-6;
    if (!isInside) this.start = clamp(t - length / 2, 0, Math.max(run.duration - length, 0));
    const width = byId("charts").clientWidth;
    const picture = JSON.stringify([this.start, length, width, chosen, theme("ink")]);
    const isNew = picture !== this.picture;
    Object.assign(this, { length, width, picture });
    if (isNew) this.steps = steps.slice(stepAt(this.start).index, stepAt(this.start + length).index + 2);
    const isMarked = markedTime !== null && this.start <= markedTime;
    for (const { style } of document.querySelectorAll(".plot")) {
      style.setProperty("--cursor", `${this.x(t)}px`);
      style.setProperty("--mark", `${isMarked ? this.x(markedTime) - 1 : -9}px`);
    }
    return isNew;
  }

  // One step for each column of pixels, with the time that it stands for.
  columns() {
    const columns = [];
    for (const step of this.steps) {
      const last = columns.at(-1);
      if (last && Math.round(this.x(step.t)) === Math.round(this.x(last.step.t))) last.until = step.until;
      else columns.push({ step, until: step.until });
    }
    return columns;
  }

  x(t) {
    return LEFT + ((t - this.start) / this.length) * (this.width - LEFT - RIGHT);
  }

  timeAt(x) {
    return this.start + clamp((x - LEFT) / (this.width - LEFT - RIGHT), 0, 1) * this.length;
  }

  // Draw the time axis and the labels at the left, then clip to the plot.
  begin(id, height, labels) {
    byId(`${id}-chart`).style.height = `${height + 18}px`;
    const { pen } = freshContext(byId(`${id}-chart`));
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
}
