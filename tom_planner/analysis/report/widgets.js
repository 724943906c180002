// Small pieces that the scene, the charts and the tables share.

const STATUS_COLOURS = {
  idle: "#aab3bf", planning: "#8fb8de", driving: "#4db6a5", waiting: "#e8c547",
  blocked: "#e07b39", arrived: "#3f8f3f", unreachable: "#8a56c9", stopped: "#7d3b3b",
};

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const darkness = matchMedia("(prefers-color-scheme: dark)");
const themes = [{}, {}];
const theme = (name) =>
  (themes[Number(darkness.matches)][name] ??= getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
const fixed = (value) => (Number.isFinite(value) ? value.toFixed(2).replace(/^-0\.00$/, "0.00") : "–");
const percent = (share) => `${Math.round(100 * share)}%`;
const shorten = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

// Strings become text nodes, so nothing from a recording is ever parsed as HTML.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function coloured(colour, ...children) {
  const span = element("span", {}, ...children);
  span.style.setProperty("--colour", colour);
  return span;
}

function clockText(t, decimals = 1) {
  const rounded = Number(Math.max(t, 0).toFixed(decimals));
  const seconds = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  const minutes = Math.floor(rounded / 60);
  if (minutes < 60) return `${minutes}:${seconds}`;
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${seconds}`;
}

// Writing the same text again would still cost a layout.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// The last stands for that level and all above.
const levelName = (level, count) => (level === count - 1 ? `${level}+` : `${level}`);

function levelBar(levels) {
  const parts = levels.map((share, level) => {
    const name = share > 0.4 ? `L${levelName(level, levels.length)} ` : "";
    const part = coloured(run.levelColours[level], share > 0.2 ? name + percent(share) : "");
    part.style.flex = `${share} 0 0`;
    return part;
  });
  const title = levels.map((share, level) => `level ${levelName(level, levels.length)}: ${percent(share)}`).join(", ");
  const bar = element("span", { className: "bar", title }, ...parts);
  bar.setAttribute("role", "img");
  bar.setAttribute("aria-label", title);
  return bar;
}

// A cleared context that draws in CSS pixels and is sharp on any screen.
function freshContext(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return { pen, width, height };
}

// A point that is not finite lifts the pen.
function strokeLine(pen, points, colour, width, dashes = []) {
  pen.beginPath();
  let isDown = false;
  for (const [x, y] of points) {
    const isPoint = Number.isFinite(x + y);
    if (isPoint) pen[isDown ? "lineTo" : "moveTo"](x, y);
    isDown = isPoint;
  }
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

// The smallest of 1, 2, 5, 10, 20, ... that is at least this.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}
