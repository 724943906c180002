// The run from above. x points right and y up, whatever the yaw of the map's origin.

const TRAIL_SECONDS = 120;

class Scene {
  constructor(canvas, redraw) {
    this.canvas = canvas;
    this.runBounds = Scene.bounds(steps.flatMap((step) => [[step.x, step.y], step.goal ?? [step.x, step.y]]), 2);
    this.wholeTrack = run.duration <= TRAIL_SECONDS ? steps.map((step) => [step.x, step.y]) : [];
    if (run.map) {
      this.picture = Object.assign(new Image(), { onload: redraw, src: `data:image/png;base64,${run.map.png}` });
      const { origin: [x, y, yaw], size: [width, height] } = run.map;
      const corners = [[0, 0], [width, 0], [0, height], [width, height]].map(([u, v]) => [
        x + u * Math.cos(yaw) - v * Math.sin(yaw),
        y + u * Math.sin(yaw) + v * Math.cos(yaw),
      ]);
      this.mapBounds = Scene.bounds(corners, 0.3);
    }
    const { width, height } = this.runBounds;
    const isWide = Math.max(width, height) > 35;
    canvas.style.aspectRatio = isWide ? 1 : clamp(width / height, 1, 2);
    this.setView(isWide ? "robot" : "run");
  }

  static bounds(points, margin) {
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => [
      points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
      points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
    ]);
    return {
      x: (left + right) / 2, y: (bottom + top) / 2,
      width: right - left + 2 * margin, height: top - bottom + 2 * margin,
    };
  }

  setView(view) {
    Object.assign(this, { view, zoom: 1, shift: [0, 0] });
  }

  zoomBy(factor) {
    this.zoom = clamp(this.zoom * factor, 1 / 32, 256);
  }

  panBy(dx, dy) {
    this.shift = [this.shift[0] - dx / this.scale, this.shift[1] + dy / this.scale];
  }

  personAt(x, y) {
    const reach = Math.max(14, run.personRadius * this.scale);
    return this.people.find((person) => {
      const [px, py] = this.place([person.x, person.y]);
      return Math.hypot(px - x, py - y) < reach;
    });
  }

  draw({ step, robot, people }, chosen) {
    const { pen, width, height } = freshContext(this.canvas);
    const around = { x: robot.x, y: robot.y, width: 11, height: 11 };
    const box = { run: this.runBounds, map: this.mapBounds, robot: around }[this.view];
    const scale = this.zoom * Math.min(width / box.width, height / box.height);
    const place = ([x, y]) => [
      width / 2 + (x - box.x - this.shift[0]) * scale,
      height / 2 - (y - box.y - this.shift[1]) * scale,
    ];
    Object.assign(this, { pen, width, height, scale, place, people });

    const gridStep = roundStep(45 / scale);
    this.drawGrid(gridStep);
    if (this.picture?.complete) this.drawMap();
    strokeLine(pen, this.wholeTrack.map(place), theme("accent"), 1, [1, 5]);
    this.drawTrails(step, robot, chosen);
    if (step.goal) this.drawGoal(step.goal);
    people.forEach((person) => this.drawPredictions(person));
    strokeLine(pen, pathOf(step, 0).map(place), theme("ink"), 2);
    people.forEach((person, rank) => this.drawPerson(person, person.id === chosen, rank < 6));
    this.drawRobot(robot, step.seen & GUARDED);
    strokeLine(pen, [[12, height - 12], [12 + gridStep * scale, height - 12]], theme("ink"), 2);
    this.label(`${Number(gridStep.toPrecision(1))} m`, 12 + (gridStep * scale) / 2, height - 23);
  }

  drawGrid(metres) {
    const { pen, width, height } = this;
    const pitch = metres * this.scale;
    const [x0, y0] = this.place([0, 0]);
    const colour = theme("line");
    for (let x = x0 % pitch; x < width; x += pitch) strokeLine(pen, [[x, 0], [x, height]], colour, 0.6);
    for (let y = y0 % pitch; y < height; y += pitch) strokeLine(pen, [[0, y], [width, y]], colour, 0.6);
  }

  drawMap() {
    const { pen } = this;
    const { origin, size } = run.map;
    pen.save();
    pen.translate(...this.place(origin));
    pen.scale(this.scale, -this.scale);
    pen.rotate(origin[2]);
    pen.imageSmoothingEnabled = size[0] * this.scale < this.picture.width;
    pen.imageSmoothingQuality = "high";
    pen.drawImage(this.picture, 0, 0, ...size);
    pen.restore();
  }

  drawTrails(step, robot, chosen) {
    const { pen, place } = this;
    const recent = (seconds) => steps.slice(stepAt(step.t - seconds).index, step.index + 1);
    const driven = recent(TRAIL_SECONDS).flatMap((past) => [[past.x, past.y], ...(past.beforeGap ? [[NaN, NaN]] : [])]);
    pen.globalAlpha = 0.5;
    strokeLine(pen, [...driven, [robot.x, robot.y]].map(place), theme("accent"), 3);
    const followed = this.people.filter((person, rank) => rank < 6 || person.id === chosen);
    const trails = new Map(followed.map((person) => [person.id, []]));
    for (const past of recent(5)) {
      for (const person of peopleOf(past)) trails.get(person.id)?.push(place([person.x, person.y]));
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

  drawPredictions({ paths, levels }) {
    paths.forEach((path, level) => {
      this.pen.globalAlpha = 0.3 + 0.7 * levels[level];
      // Dashes of different lengths let paths that coincide show through each other.
      const dashes = [6 + 2 * level, 5];
      strokeLine(this.pen, path.map(this.place), run.levelColours[level], 1.2 + 2.5 * levels[level], dashes);
    });
    this.pen.globalAlpha = 1;
  }

  drawPerson(person, isChosen, isNear) {
    const { pen } = this;
    const [x, y] = this.place([person.x, person.y]);
    const radius = Math.max(4, run.personRadius * this.scale);
    const ahead = this.place([person.x + 0.5 * person.vx, person.y + 0.5 * person.vy]);
    strokeLine(pen, [[x, y], ahead], theme("muted"), 1.5);
    if (isChosen) this.disc(x, y, radius + 4, theme("ink"));
    this.disc(x, y, radius + 1.5, theme("card"));
    let angle = -Math.PI / 2;
    person.levels.forEach((share, level) => {
      this.disc(x, y, radius, run.levelColours[level], angle, angle + 2 * Math.PI * share);
      angle += 2 * Math.PI * share;
    });
    if (isChosen || (isNear && radius > 4)) this.label(shorten(person.id, 16), x, y - radius - 12);
  }

  drawRobot(robot, isGuarded) {
    const { pen } = this;
    const [x, y] = this.place([robot.x, robot.y]);
    const radius = Math.max(6, run.robotRadius * this.scale);
    if (isGuarded) {
      this.disc(x, y, radius + 5, theme("alarm"));
      this.disc(x, y, radius + 2, theme("card"));
    }
    this.disc(x, y, radius, theme("ink"));
    pen.beginPath();
    for (const turn of [0, 2.4, -2.4]) {
      pen.lineTo(x + 0.7 * radius * Math.cos(robot.yaw + turn), y - 0.7 * radius * Math.sin(robot.yaw + turn));
    }
    pen.fillStyle = theme("card");
    pen.fill();
  }

  disc(x, y, radius, colour, from = 0, to = 2 * Math.PI) {
    const { pen } = this;
    pen.beginPath();
    pen.moveTo(x, y);
    pen.arc(x, y, radius, from, to);
    pen.fillStyle = colour;
    pen.fill();
  }

  label(text, x, y) {
    const { pen } = this;
    Object.assign(pen, { textAlign: "center", lineWidth: 3, strokeStyle: theme("card"), fillStyle: theme("ink") });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
