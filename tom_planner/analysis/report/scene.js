// The run from above.

const TRAIL_SECONDS = 120;
const FOCUS_SECONDS = 6; // before and after an incident or encounter, in which it is marked
const MOST_LABELS = 6;

class Scene {
  constructor(canvas, redraw) {
    this.canvas = canvas;
    this.camera = new Camera();
    this.wholeTrack = run.duration <= TRAIL_SECONDS ? steps.map((step) => [step.x, step.y]) : [];
    this.layers = run.layers.map((layer) => ({
      ...layer,
      picture: Object.assign(new Image(), { onload: redraw, src: `data:image/png;base64,${layer.png}` }),
    }));
    this.writeKey();
  }

  writeKey() {
    const plans = !lacks("decisions"), hasTwo = planners.length > 1;
    const has = (name) => run.layers.some((layer) => layer.name === name);
    const kinds = new Set();
    for (let at = 7; at < packed.bodies.byteLength; at += 8) kinds.add(packed.bodies.getUint8(at));
    const entries = [
      ["disc", "var(--ink)", "robot", true],
      ["line", "color-mix(in srgb, var(--accent) 50%, transparent)", "its recorded track", true],
      ["line", "var(--ink)", hasTwo ? "A's plan" : run.shadow ? "this planner's plan" : "its plan", plans],
      ["line", "var(--other)", "B's plan", hasTwo],
      ["disc", "conic-gradient(var(--level-0) 30%, var(--level-1) 0)", "a tracked person's likely levels", kinds.has(SEEN)],
      ["dashes", "var(--level-1)", "their predicted path at each level", plans && kinds.has(SEEN)],
      ["ring", "var(--muted)", "out of sight, or a pose that is lost", kinds.has(UNSEEN) || steps.some((s) => s.isLost)],
      ["disc", "var(--muted)", "a moving object", kinds.has(THING)],
      ["ring", "var(--ink)", "where the simulator has them", kinds.has(TRUTH)],
      ["ring", "var(--alarm)", "the marked instant", run.incidents.length || run.encounters.length],
      ["area", "#dc1e1e50", "keep-out zone", has("keepout")],
      ["area", "#ebaa0050", "speed zone", has("speed")],
    ];
    for (const [shape, colour, text, isUsed] of entries) {
      const sample = element("i", { className: shape });
      sample.style.setProperty("--colour", colour);
      if (isUsed) byId("scene-key").append(element("li", {}, sample, text));
    }
  }

  // (x, y) is in pixels from the middle.
  personAt(x, y) {
    return this.people.find((person) => {
      const [px, py] = this.place([person.x, person.y]);
      return Math.hypot(px - x - this.width / 2, py - y - this.height / 2) < Math.max(16, person.radius * this.scale);
    });
  }

  draw(moment, view, chosen, focus) {
    const { t, step, robot, people, bodies, choices } = moment;
    const isOn = focus && focus.at !== null && focus.span[0] - FOCUS_SECONDS < t && t < focus.span[1] + FOCUS_SECONDS;
    const marked = isOn ? momentAt(focus.at) : null;
    const concerned = [moment.find(chosen), marked?.robot, marked?.find(focus.person)].filter(Boolean);
    const { pen, width, height } = freshContext(this.canvas);
    const place = this.camera.aim(view, robot, concerned, width, height);
    Object.assign(this, { pen, width, height, place, people, scale: this.camera.scale });

    const gridStep = roundStep(45 / this.scale);
    this.drawGrid(gridStep);
    for (const layer of this.layers) if (layer.picture.complete) this.drawLayer(layer);
    strokeLine(pen, this.wholeTrack.map(place), theme("accent"), 1, [1, 5]);
    this.drawTrails(step, robot, chosen);
    if (step.goal && !lacks("goal")) this.drawGoal(step.goal);
    for (const player of choices[0]?.players ?? []) this.drawPredictions(player, player.id === choices[0].subject);
    if (choices[1]) strokeLine(pen, choices[1].path.map(place), theme("other"), 4);
    if (choices[0]) strokeLine(pen, choices[0].path.map(place), theme("ink"), 2);
    for (const body of bodies) this.drawBody(body, body.id === chosen);
    this.drawRobot(robot, step.isLost || moment.inGap, choices[0]?.guarded && !run.shadow);
    if (marked) this.drawMark(marked, focus);
    const named = people.filter((person, rank) => rank < MOST_LABELS && person.radius * this.scale > 4);
    for (const body of [...named.filter((person) => person.id !== chosen), moment.find(chosen)].filter(Boolean)) {
      const [x, y] = place([body.x, body.y]);
      this.label(shorten(body.id, 16), x, y - this.radiusOf(body) - 12);
    }
    strokeLine(pen, [[12, height - 12], [12 + gridStep * this.scale, height - 12]], theme("ink"), 2);
    this.label(`${Number(gridStep.toPrecision(1))} m`, 12 + (gridStep * this.scale) / 2, height - 23);
  }

  drawGrid(metres) {
    const { pen, width, height } = this;
    const pitch = metres * this.scale;
    const [x0, y0] = this.place([0, 0]);
    for (let x = x0 % pitch; x < width; x += pitch) strokeLine(pen, [[x, 0], [x, height]], theme("line"), 0.6);
    for (let y = y0 % pitch; y < height; y += pitch) strokeLine(pen, [[0, y], [width, y]], theme("line"), 0.6);
  }

  drawLayer({ picture, origin, size }) {
    const { pen } = this;
    pen.save();
    pen.translate(...this.place(origin));
    pen.scale(this.scale, -this.scale);
    pen.rotate(origin[2]);
    pen.imageSmoothingEnabled = size[0] * this.scale < picture.width;
    pen.imageSmoothingQuality = "high";
    pen.drawImage(picture, 0, 0, ...size);
    pen.restore();
  }

  drawTrails(step, robot, chosen) {
    const { pen, place } = this;
    const recent = (seconds) => steps.slice(stepAt(step.t - seconds).index, step.index + 1);
    const driven = recent(TRAIL_SECONDS).flatMap((past) => [
      [past.x, past.y], ...(past.beforeGap || past.isLost ? [[NaN, NaN]] : []),
    ]);
    pen.globalAlpha = 0.5;
    strokeLine(pen, [...driven, [robot.x, robot.y]].map(place), theme("accent"), 3);
    const followed = this.people.filter((person, rank) => rank < MOST_LABELS || person.id === chosen);
    const trails = new Map(followed.map((person) => [person.id, []]));
    for (const past of recent(5)) {
      for (let rank = 0; rank < past.people; rank++) {
        const trail = kindOf(past, rank) !== TRUTH && trails.get(idOf(past, rank));
        const body = trail && bodyOf(past, rank);
        if (body) trail.push(place([body.x, body.y]));
      }
    }
    pen.globalAlpha = 0.3;
    for (const trail of trails.values()) strokeLine(pen, trail, theme("muted"), 2);
    pen.globalAlpha = 1;
  }

  drawGoal(goal) {
    const [x, y] = this.place(goal);
    this.disc(x, y, 9, theme("accent"));
    this.disc(x, y, 6.5, theme("card"));
    this.disc(x, y, 3.5, theme("accent"));
    this.label("goal", x, y + 19);
  }

  drawPredictions({ paths, levels }, isSubject) {
    paths.forEach((path, level) => {
      this.pen.globalAlpha = (isSubject ? 0.55 : 0.25) + 0.45 * levels[level];
      // Dashes of different lengths let paths that coincide show through each other.
      const dashes = [6 + 2 * level, 5];
      strokeLine(this.pen, path.map(this.place), run.levelColours[level], 1.5 + 2.5 * levels[level], dashes);
    });
    this.pen.globalAlpha = 1;
  }

  radiusOf(body) {
    return Math.max(4, body.radius * this.scale);
  }

  drawBody(body, isChosen) {
    const [x, y] = this.place([body.x, body.y]), radius = this.radiusOf(body);
    if (body.kind === TRUTH) return this.ring(body, theme("ink"), 1);
    strokeLine(this.pen, [[x, y], this.place([body.x + 0.5 * body.vx, body.y + 0.5 * body.vy])], theme("muted"), 1.5);
    if (body.kind === UNSEEN) return this.ring(body, theme("muted"), 2);
    if (body.kind === THING) return this.disc(x, y, radius, theme("muted"));
    let angle = -Math.PI / 2;
    body.levels.forEach((share, level) => {
      this.disc(x, y, radius, run.levelColours[level], angle, angle + 2 * Math.PI * share);
      angle += 2 * Math.PI * share;
    });
    if (isChosen) this.disc(x, y, Math.min(4, radius / 2), theme("ink"));
  }

  traceRobot({ x, y, yaw }) {
    const { pen } = this;
    const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    // Far out it is drawn larger than life, or it could not be found.
    const size = Math.max(1, 6 / (run.robotRadius * this.scale));
    const onFloor = ([u, v]) => this.place([x + size * (u * cos - v * sin), y + size * (u * sin + v * cos)]);
    pen.beginPath();
    if (run.corners.length > 1) for (const corner of run.corners) pen.lineTo(...onFloor(corner));
    else pen.arc(...this.place([x, y]), size * run.robotRadius * this.scale, 0, 2 * Math.PI);
    pen.closePath();
    return onFloor;
  }

  drawRobot(robot, isLost, isGuarded) {
    const { pen } = this;
    const onFloor = this.traceRobot(robot);
    Object.assign(pen, { fillStyle: theme("ink"), strokeStyle: theme(isLost ? "muted" : "override"), lineWidth: isLost ? 2 : 6 });
    if (isLost || isGuarded) pen.stroke();
    if (isLost) return;
    pen.fill();
    const halfWidth = run.corners.length > 1 ? Math.max(...run.corners.map(([, v]) => Math.abs(v))) : run.robotRadius;
    pen.beginPath();
    for (const turn of [0, 2.4, -2.4]) pen.lineTo(...onFloor([0.7 * halfWidth * Math.cos(turn), 0.7 * halfWidth * Math.sin(turn)]));
    pen.fillStyle = theme("card");
    pen.fill();
  }

  // The outlines of the robot and the person, as they stood at the marked instant.
  drawMark(marked, { person, gap, at }) {
    const { pen } = this;
    const body = marked.find(person);
    this.traceRobot(marked.robot);
    Object.assign(pen, { strokeStyle: theme("alarm"), lineWidth: 2 });
    pen.stroke();
    if (body) this.ring(body, theme("alarm"), 2);
    const lowest = Math.min(marked.robot.y - run.robotRadius, body ? body.y - body.radius : Infinity);
    const [x, y] = this.place([marked.robot.x, lowest]);
    const text = Number.isFinite(gap) ? `closest: ${fixed(gap)} m at ${clockText(at)}` : clockText(at);
    this.label(text, x, y + 14, theme("alarm"));
  }

  ring(body, colour, lineWidth) {
    const { pen } = this;
    pen.beginPath();
    pen.arc(...this.place([body.x, body.y]), this.radiusOf(body), 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: colour, lineWidth });
    pen.stroke();
  }

  disc(x, y, radius, colour, from = 0, to = 2 * Math.PI) {
    const { pen } = this;
    pen.beginPath();
    pen.moveTo(x, y);
    pen.arc(x, y, radius, from, to);
    pen.fillStyle = colour;
    pen.fill();
  }

  label(text, x, y, colour = theme("ink")) {
    const { pen } = this;
    Object.assign(pen, { textAlign: "center", lineWidth: 3, strokeStyle: theme("card"), fillStyle: colour });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
