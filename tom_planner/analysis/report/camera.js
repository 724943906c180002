// Which part of the floor the scene shows. x points right and y up.

function boundsOf(points, margin) {
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => [
    points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
    points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
  ]);
  return {
    x: (left + right) / 2, y: (bottom + top) / 2,
    width: right - left + 2 * margin, height: top - bottom + 2 * margin,
  };
}

class Camera {
  constructor() {
    this.boxes = { run: boundsOf(steps.flatMap((step) => [[step.x, step.y], step.goal ?? [step.x, step.y]]), 2) };
    const map = run.layers.find((layer) => layer.name === "map");
    if (map) {
      const { origin: [x, y, yaw], size: [width, height] } = map;
      const corners = [[0, 0], [width, 0], [0, height], [width, height]].map(([u, v]) => [
        x + u * Math.cos(yaw) - v * Math.sin(yaw),
        y + u * Math.sin(yaw) + v * Math.cos(yaw),
      ]);
      this.boxes.map = boundsOf(corners, 0.3);
    }
    this.firstView = Math.max(this.boxes.run.width, this.boxes.run.height) > 35 ? "robot" : "run";
    this.reset();
  }

  reset() {
    Object.assign(this, { zoom: 1, shift: [0, 0] });
  }

  // What is at (x, y), in pixels from the middle, stays there.
  zoomBy(factor, x = 0, y = 0) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1 / 32, 256);
    this.panBy(-x, -y);
    this.scale *= this.zoom / before;
    this.panBy(x, y);
  }

  panBy(dx, dy) {
    this.shift = [this.shift[0] - dx / this.scale, this.shift[1] + dy / this.scale];
  }

  // `concerned` are the bodies that the view "focus" holds, beside the robot.
  aim(view, robot, concerned, width, height) {
    const margin = Math.max(2, 1 + run.robotRadius);
    const box = view === "focus" && concerned.length
      ? boundsOf([robot, ...concerned].map(({ x, y }) => [x, y]), margin)
      : this.boxes[view] ?? { x: robot.x, y: robot.y, width: 10, height: 10 };
    this.scale = this.zoom * Math.min(width / box.width, height / box.height);
    const { scale, shift } = this;
    return ([x, y]) => [width / 2 + (x - box.x - shift[0]) * scale, height / 2 - (y - box.y - shift[1]) * scale];
  }
}
