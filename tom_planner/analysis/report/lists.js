// The lists: incidents, differences, encounters and notes.

const OUTCOME_ORDER = ["contact", "robot gave way", "both gave way", "person gave way", "passed freely"];
const headingOf = (encounter) => (encounter.contact ? "contact" : encounter.outcome);

// Shows items a page at a time, so that thousands stay quick. `makeRow` is told if its item is current.
class PagedList {
  constructor(list, footer, length, makeRow) {
    Object.assign(this, { list, footer, length, makeRow, items: [], first: 0, label: element("span", {}) });
    this.turners = [["Previous", -length], ["Next", length]].map(([text, step]) =>
      element("button", { onclick: () => this.turnTo(this.first + step) }, text));
  }

  fill(items) {
    this.items = items;
    this.footer.replaceChildren(...(items.length > this.length ? [...this.turners, this.label] : items.length ? [] : ["None."]));
    this.turnTo(Math.max(items.indexOf(this.current), 0));
  }

  turnTo(index) {
    const { items, length } = this;
    if (index < 0 || (index && index >= items.length)) return;
    this.first = index - (index % length);
    const shown = items.slice(this.first, this.first + length);
    this.list.replaceChildren(...shown.map((item) => this.makeRow(item, item === this.current)));
    this.label.textContent = `${this.first + 1} to ${this.first + shown.length} of ${items.length}`;
    // Not `disabled`, which would drop the keyboard's focus.
    this.turners[0].setAttribute("aria-disabled", !this.first);
    this.turners[1].setAttribute("aria-disabled", this.first + length >= items.length);
  }

  mark(item) {
    if (item === this.current) return;
    this.current = item;
    this.turnTo(this.items.includes(item) ? this.items.indexOf(item) : this.first);
  }
}

function addOptions(select, counted, nameOf) {
  const counts = new Map();
  for (const value of counted) counts.set(value, (counts.get(value) ?? 0) + 1);
  select.append(...[...counts].map(([value, count]) => element("option", { value }, `${nameOf(value)} (${count})`)));
}

class Lists {
  // `watch` takes an item, and the time to go to.
  constructor(watch) {
    const moment = (item, isCurrent) => {
      const parts = [element("span", {}, clockText(item.at)), element("b", {}, item.title), element("span", { className: "muted" }, item.detail)];
      const button = element("button", { onclick: () => watch(item, item.at) }, ...parts);
      button.style.setProperty("--colour", `var(--${item.kind ?? "other"})`);
      button.setAttribute("aria-current", isCurrent);
      return element("li", {}, button);
    };
    this.incidents = new PagedList(byId("incident-list"), byId("incident-pages"), 5, moment);
    this.differences = new PagedList(byId("difference-list"), byId("difference-pages"), 4, moment);
    this.encounters = new PagedList(byId("encounters").tBodies[0], byId("encounter-pages"), 15, (...row) => encounterRow(...row, watch));
    byId("incidents").hidden = !run.incidents.length;
    byId("what-if").hidden = !run.differences;
    byId("encounter-table").hidden = !run.encounters.length;
    addOptions(byId("kind"), run.incidents.map((incident) => incident.kind), (kind) => run.kindNames[kind]);
    addOptions(byId("outcome"), [...run.encounters].sort(Lists.orders.outcome).map(headingOf), (heading) => heading);
    this.differences.fill(run.differences ?? []);
  }

  static orders = {
    time: (a, b) => a.span[0] - b.span[0],
    gap: (a, b) => (a.gap ?? 1e9) - (b.gap ?? 1e9),
    outcome: (a, b) => OUTCOME_ORDER.indexOf(headingOf(a)) - OUTCOME_ORDER.indexOf(headingOf(b)) || Lists.orders.gap(a, b),
  };

  // As the filters and the order now are.
  fill() {
    const [kind, outcome, order] = ["kind", "outcome", "order"].map((id) => byId(id).value);
    this.incidents.fill(run.incidents.filter((incident) => !kind || incident.kind === kind));
    const isWanted = (e) => (e.telling || !byId("only-telling").checked) && (!outcome || headingOf(e) === outcome);
    this.encounters.fill(run.encounters.filter(isWanted).sort(Lists.orders[order]));
  }

  mark(item) {
    for (const list of [this.incidents, this.differences, this.encounters]) list.mark(item);
  }
}

function encounterRow(encounter, isCurrent, watch) {
  const { person, span, at, outcome, contact, levels, evidence, telling, observable, likelihood, gap } = encounter;
  const fits = likelihood.map((fit, level) => `L${levelName(level, levelCount)} ${fixed(fit)}`).join(" · ");
  const lasted = `lasted ${(span[1] - span[0]).toFixed(1)} s`;
  const toClosest = (event) => {
    event.stopPropagation();
    watch(encounter, at);
  };
  const cells = [
    [element("button", { title: "Watch from its start" }, clockText(span[0]))],
    [person],
    [element("span", { className: contact ? "bad" : "" }, headingOf(encounter)), element("small", {}, lasted)],
    [levelBar(levels), element("small", {}, telling ? "" : "as expected of anyone here")],
    [observable || telling ? evidence : "none: no level had to move", element("small", {}, fits)],
    [at === null ? `${fixed(gap)} m` : element("button", { title: "Go to the closest instant", onclick: toClosest }, `${fixed(gap)} m`)],
  ].map((content, column) => {
    const cell = element("td", {}, ...content);
    cell.dataset.title = byId("encounters").tHead.rows[0].cells[column].textContent;
    return cell;
  });
  if (contact) cells[2].title = `In encounters.csv the outcome is "${outcome}", and contact is 1`;
  return element("tr", { className: isCurrent ? "current" : "", onclick: () => watch(encounter, span[0]) }, ...cells);
}

function listNotes(jump) {
  const leftOut = { text: `${run.notesLeftOut} later notes are not listed.`, count: 1, span: [] };
  const notes = [...(run.notesLeftOut ? [leftOut] : []), ...run.notes];
  notes.sort((a, b) => (a.span[0] ?? -1e18) - (b.span[0] ?? -1e18));
  new PagedList(byId("notes"), byId("note-pages"), 15, ({ text, count, span: [start, end] }) => {
    // A fault that lasts is noted at every step, so its count says less than its length.
    const lasts = end > start && count >= end - start;
    const repeats = count > 1 && !lasts ? `, ${count} times` : "";
    const told = element("span", {}, text + repeats + (end > start ? `, until ${clockText(end)}` : ""));
    if (start === undefined || !jump) return element("li", {}, told);
    return element("li", {}, element("button", { onclick: () => jump(start) }, clockText(start)), told);
  }).fill(notes);
}
