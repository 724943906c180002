// Pan and zoom each map by moving its viewBox.

for (const svg of document.querySelectorAll("svg")) {
  const whole = svg.getAttribute("viewBox");
  const box = svg.viewBox.baseVal, fullWidth = box.width;
  const pan = (dx, dy) => {
    const metresPerPixel = Math.max(box.width / svg.clientWidth, box.height / svg.clientHeight);
    box.x -= dx * metresPerPixel;
    box.y -= dy * metresPerPixel;
  };
  const zoom = (factor, x, y) => {
    const shrink = Math.min(Math.max(box.width / factor, 1), 20 * fullWidth) / box.width;
    pan(-x, -y);
    box.x += (box.width * (1 - shrink)) / 2;
    box.y += (box.height * (1 - shrink)) / 2;
    box.width *= shrink;
    box.height *= shrink;
    pan(x, y);
  };
  followGestures(svg, { pan, zoom, reset: () => svg.setAttribute("viewBox", whole) });
}
