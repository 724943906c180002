// Why, at this moment: each planner's decision and its grounds, apart from what the robot did.

const SIDES = ["left", "", "right"];
const Q_RANGE = 3; // s below the best at which a cell is no longer tinted
const MOST_NEARBY = 6;

function velocityText([linear, angular, lateral]) {
  return `${fixed(linear)} m/s, ${fixed(angular)} rad/s${lateral ? `, ${fixed(lateral)} m/s left` : ""}`;
}

// Each action's Q value, with a row for each pace and a column for each side.
class QTable {
  constructor(actions) {
    const paceOf = (action) => action.replace(/ (left|right)$/, "");
    this.cells = new Map();
    const rows = [...new Set(actions.map(paceOf))].map((pace) => {
      const cells = SIDES.map((side) => {
        const action = `${pace} ${side}`.trim();
        return this.cells.set(action, element("td", { title: action })).get(action);
      });
      return element("tr", {}, element("th", { scope: "row" }, pace), ...cells);
    });
    const head = element("tr", {}, ...["", "left", "ahead", "right"].map((text) => element("th", { scope: "col" }, text)));
    const caption = element("caption", {}, "Q value of each action, s; the highest wins");
    this.node = element("table", { className: "q", hidden: !rows.length }, caption, head, ...rows);
  }

  show(q, chosen) {
    const best = Math.max(...[...q.values()].filter(Number.isFinite));
    for (const [action, cell] of this.cells) {
      const value = q.get(action);
      const size = Number.isFinite(value) ? Math.abs(value) : 0;
      setText(cell, size < 10 ? fixed(value) : value.toFixed(size < 100 ? 1 : 0));
      cell.className = action === chosen && Number.isFinite(value) ? "chosen" : "";
      cell.style.setProperty("--worth", percent(0.4 * clamp(1 - (best - value) / Q_RANGE, 0, 1) || 0));
    }
  }
}

class WhyPanel {
  constructor(side) {
    const id = (name) => (side ? `${name}-b` : name);
    const row = (name, key) => element("div", {}, element("dt", {}, name), (this[key] = element("dd", { id: id(`now-${key}`) })));
    const name = planners.length > 1 ? `Planner ${"AB"[side]}` : run.shadow ? "This planner" : "The planner";
    this.table = new QTable(planners[side].actions);
    this.status = element("span", { id: id("status"), className: "badge" });
    this.guard = element("span", { id: id("guard"), className: "badge guard" }, "filtered");
    this.sentence = element("p", { id: id("sentence"), className: "sentence" });
    this.reason = element("p", { id: id("reason"), className: "muted" });
    this.levels = element("ul", { id: id("subject-levels"), className: "level-key" });
    const source = element("span", { className: "source" }, run.shadow ? "computed, not driving" : "recorded");
    this.grounds = element("div", {},
      this.table.node, this.levels,
      element("dl", { className: "readout" },
        row(run.shadow ? "Would command" : "Commanded", "command"), row("Safety filter", "filter"), row("Latency allowed for", "latency")),
      this.reason);
    const heading = element("h3", {}, name, " ", source, " ", this.status, this.guard);
    heading.style.color = side ? "var(--other)" : "";
    byId("why").append(element("div", {}, heading, this.sentence, this.grounds));
  }

  show(choice, inGap) {
    this.grounds.hidden = !choice;
    this.guard.hidden = !choice?.guarded;
    setText(this.status, choice?.status ?? "no data");
    this.status.style.setProperty("--colour", STATUS_COLOURS[choice?.status ?? "idle"]);
    setText(this.sentence, choice?.sentence ?? (inGap ? "Nothing was recorded here." : "No decisions were computed: only levels were read."));
    if (!choice) return;
    const { reason, guarded, unfiltered, action } = choice;
    this.table.show(choice.q, action);
    setText(this.command, velocityText(choice.command));
    const replaced = Number.isNaN(unfiltered[0]) ? "replaced the plan's command" : `replaced ${velocityText(unfiltered)}`;
    setText(this.filter, guarded ? replaced : "changed nothing");
    setText(this.latency, `${fixed(choice.latency)} s`);
    this.latency.parentNode.hidden = !choice.latency;
    setText(this.reason, choice.sentence.includes(reason.replace(/\.+$/, "")) ? "" : reason);
    const subject = choice.players.find((player) => player.id === choice.subject);
    this.levels.replaceChildren(...(subject?.levels ?? []).map((share, level, { length }) => {
      const item = element("li", {}, element("b", {}, `${percent(share)} level ${levelName(level, length)}: `), run.levelMeanings[level]);
      item.style.setProperty("--colour", run.levelColours[level]);
      return item;
    }));
  }
}

class Why {
  constructor() {
    this.panels = planners.map((_, side) => new WhyPanel(side));
    byId("playback").classList.toggle("two", planners.length > 1);
    setText(byId("measured-name"), `Speed, ${run.speedSource}`);
    byId("now-recorded").parentNode.hidden = !run.shadow && !run.hasCommands;
    // The buttons are reused, so that one keeps the focus, and can be clicked, during playback.
    for (let rank = 0; rank < MOST_NEARBY; rank++) {
      const parts = [element("span", { className: "name" }), element("span", {})];
      byId("nearby").append(element("li", {}, element("button", {}, ...parts)));
    }
  }

  show({ step, choices, inGap, people }, chosen, choose) {
    this.panels.forEach((panel, side) => panel.show(choices[side], inGap));
    const known = (values, absence) => (inGap || Number.isNaN(values[0]) ? absence : velocityText(values));
    setText(byId("recorded-title"), `The ${run.shadow ? "recorded " : ""}robot${inGap ? "" : ` at ${clockText(step.t)}`}`);
    setText(byId("now-measured"), known(step.measured, "not known"));
    setText(byId("now-recorded"), known(step.recorded, run.hasCommands ? "none at this time" : "no commands were recorded"));
    this.listNearby(people.filter((person) => person.kind !== THING), chosen, choose, inGap || step.isLost);
  }

  listNearby(people, chosen, choose, isBlind) {
    const shown = people.slice(0, MOST_NEARBY), far = people.slice(MOST_NEARBY).find((person) => person.id === chosen);
    if (far) shown[MOST_NEARBY - 1] = far;
    [...byId("nearby").children].forEach((item, rank) => {
      const person = shown[rank], button = item.firstChild;
      item.hidden = !person;
      if (!person) return;
      setText(button.firstChild, person.id);
      button.lastChild.replaceWith(levelBar(person.levels));
      button.title = `${person.id}: ${button.lastChild.title}`;
      button.setAttribute("aria-pressed", person.id === chosen);
      button.onclick = () => choose(person.id === chosen ? null : person.id);
    });
    const more = people.length - MOST_NEARBY;
    const nobody = lacks("people") ? "No people were recorded." : isBlind ? "Nothing is known of people now." : "Nobody is tracked now.";
    setText(byId("others"), people.length ? (more > 0 ? `and ${more} further away` : "") : nobody);
  }
}
