// Pan and zoom by drag, wheel, pinch and keys. Places are in pixels from the surface's middle.

function followGestures(surface, { pan, zoom, reset, tap }) {
  const fingers = new Map();
  let travelled = 0;
  const placeOf = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
  };
  const grip = () => {
    const [a, b = a] = fingers.values();
    return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };

  surface.addEventListener("pointerdown", (event) => {
    if (!fingers.size) travelled = 0;
    fingers.set(event.pointerId, placeOf(event));
  });
  addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = grip();
    fingers.set(event.pointerId, placeOf(event));
    const now = grip();
    travelled += Math.hypot(now.x - before.x, now.y - before.y) + Math.abs(now.spread - before.spread);
    pan(now.x - before.x, now.y - before.y);
    if (before.spread && now.spread) zoom(now.spread / before.spread, now.x, now.y);
  });
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => fingers.delete(event.pointerId));
  surface.addEventListener("dragstart", (event) => event.preventDefault());
  surface.addEventListener("click", (event) => {
    if (travelled < 5) tap?.(...placeOf(event));
    else event.preventDefault();
    travelled = 0;
  });

  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as small turns of the wheel, with Ctrl.
    const pixels = event.deltaY * (event.deltaMode ? 33 : event.ctrlKey ? 5 : 1);
    zoom(2 ** (-Math.max(-240, Math.min(pixels, 240)) / 240), ...placeOf(event));
  }, { passive: false });

  const keys = {
    ArrowLeft: () => pan(48, 0), ArrowRight: () => pan(-48, 0),
    ArrowUp: () => pan(0, 48), ArrowDown: () => pan(0, -48),
    "+": () => zoom(1.5, 0, 0), "=": () => zoom(1.5, 0, 0), "-": () => zoom(1 / 1.5, 0, 0),
    0: reset,
  };
  surface.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}
