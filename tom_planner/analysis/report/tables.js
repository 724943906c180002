// The lists: encounters, notes, and the people near the robot now.

const PAGE_LENGTH = 15;
const MOST_NEARBY = 6;

// Show items a page at a time, so that thousands stay quick. Returns a function that turns pages.
function paginate(items, list, footer, makeRow) {
  const label = element("span", {});
  const [back, on] = ["Previous", "Next"].map((text) => element("button", {}, text));
  const showItem = (index) => {
    const first = index - (index % PAGE_LENGTH);
    const shown = items.slice(first, first + PAGE_LENGTH);
    list.replaceChildren(...shown.map(makeRow));
    label.textContent = `${first + 1} to ${first + shown.length} of ${items.length}`;
    Object.assign(back, { disabled: first === 0, onclick: () => showItem(first - PAGE_LENGTH) });
    Object.assign(on, { disabled: first + PAGE_LENGTH >= items.length, onclick: () => showItem(first + PAGE_LENGTH) });
  };
  footer.replaceChildren(...(items.length > PAGE_LENGTH ? [back, on, label] : items.length ? [] : ["None."]));
  showItem(0);
  return showItem;
}

class EncounterTable {
  constructor(watch) {
    this.watch = watch;
    this.body = byId("encounters").tBodies[0];
    byId("only-telling").onchange = byId("order").onchange = () => this.fill();
    this.fill();
  }

  fill() {
    const key = byId("order").value === "gap" ? (e) => e.gap ?? Infinity : (e) => e.span[0];
    this.listed = run.encounters.filter((e) => e.telling || !byId("only-telling").checked);
    this.listed.sort((a, b) => key(a) - key(b));
    byId("encounters").hidden = !this.listed.length;
    this.showItem = paginate(this.listed, this.body, byId("encounter-pages"), (e) => this.row(e));
  }

  row(encounter) {
    const { person, span, outcome, levels, evidence, likelihood, gap } = encounter;
    const fits = likelihood.map((fit, level) => `L${run.levelNames[level]} ${fixed(fit)}`).join(" · ");
    const cells = [
      [element("button", { title: "Watch this encounter" }, clockText(span[0]))],
      [person],
      [outcome, element("small", {}, `lasted ${(span[1] - span[0]).toFixed(1)} s`)],
      [levelBar(levels)],
      [evidence, element("small", {}, fits)],
      [gap < 0 ? element("span", { className: "contact" }, `${fixed(gap)} m: contact`) : `${fixed(gap)} m`],
    ].map((content, column) => {
      const cell = element("td", {}, ...content);
      cell.dataset.title = byId("encounters").tHead.rows[0].cells[column].textContent;
      return cell;
    });
    const className = encounter === this.current ? "current" : "";
    return element("tr", { className, onclick: () => this.watch(encounter) }, ...cells);
  }

  mark(encounter) {
    this.current = encounter;
    this.showItem(Math.max(this.listed.indexOf(encounter), 0));
  }
}

function listNotes(jump) {
  const leftOut = { text: `${run.notesLeftOut} later notes are not listed.`, count: 1, span: [] };
  const notes = [...(run.notesLeftOut ? [leftOut] : []), ...run.notes];
  notes.sort((a, b) => (a.span[0] ?? -1e18) - (b.span[0] ?? -1e18));
  paginate(notes, byId("notes"), byId("note-pages"), ({ text, count, span: [start, end] }) => {
    // A fault that lasts is noted at every step, so its count says less than its length.
    const lasts = end > start && count >= end - start;
    const repeats = count > 1 && !lasts ? `, ${count} times` : "";
    const words = element("span", {}, text + repeats + (end > start ? `, until ${clockText(end)}` : ""));
    if (start === undefined || !jump) return element("li", {}, words);
    return element("li", {}, element("button", { onclick: () => jump(start) }, clockText(start)), words);
  });
}

function showMoment({ step, people, inGap }, t, chosen, choose) {
  const velocity = ([linear, angular]) => `${fixed(linear)} m/s, ${fixed(angular)} rad/s`;
  const [, mean, low, high] = beliefAt(t);
  byId("status").textContent = inGap ? "no data" : step.status;
  byId("status").style.setProperty("--colour", STATUS_COLOURS[inGap ? "idle" : step.status]);
  byId("guard").hidden = inGap || !(step.seen & GUARDED);
  byId("reason").textContent = inGap ? "Nothing was recorded; this is the last step before." : step.reason;
  byId("now-action").textContent = step.action || "–";
  byId("now-command").textContent = velocity(step.command);
  byId("now-recorded").textContent = velocity(step.recorded);
  byId("now-belief").textContent = `${fixed(mean)} (${fixed(low)} to ${fixed(high)})`;

  // The buttons are reused, so that one keeps the focus, and can be clicked, during playback.
  const list = byId("nearby");
  while (list.children.length < MOST_NEARBY) {
    const parts = [element("span", { className: "name" }), element("span", {})];
    list.append(element("li", {}, element("button", {}, ...parts)));
  }
  const shown = people.filter((person) => person.id === chosen).concat(people.filter((person) => person.id !== chosen));
  [...list.children].forEach((item, rank) => {
    const person = shown[rank];
    item.hidden = !person;
    if (!person) return;
    const button = item.firstChild;
    button.firstChild.textContent = person.id;
    button.lastChild.replaceWith(levelBar(person.levels));
    button.title = `${person.id}: ${button.lastChild.title}`;
    button.setAttribute("aria-pressed", person.id === chosen);
    button.onclick = () => choose(person.id === chosen ? null : person.id);
  });
  const more = people.length - MOST_NEARBY;
  byId("others").textContent = people.length ? (more > 0 ? `and ${more} further away` : "") : "Nobody in sight.";
}
