// The clock, and the controls that move it.

const MOST_LISTED_PEOPLE = 2000;
const SELECTS = ["view", "span", "speed", "kind", "outcome", "order"];
const FOCUSES = { incident: run.incidents, encounter: run.encounters, difference: run.differences ?? [] };

class Player {
  constructor() {
    for (const id of ["playback", "controls", "over-time"]) byId(id).hidden = false;
    Object.assign(this, { t: 0, chosen: null, focus: null, isPlaying: false });
    this.scene = new Scene(byId("scene"), () => this.draw());
    this.charts = new Charts();
    this.why = new Why();
    this.lists = new Lists((item, t) => {
      this.watch(item, t);
      this.reveal();
    });
    this.setUpControls();
    this.setUpPointer();
    addEventListener("keydown", (event) => this.onKey(event));
    const redrawAll = () => {
      this.drawMarks();
      this.draw();
    };
    addEventListener("resize", redrawAll);
    darkness.addEventListener("change", redrawAll);
    this.address = new Address(() => this.state(), (state) => this.restore(state));
    this.address.restore();
    this.drawMarks();
    if (this.focus) this.reveal();
  }

  state() {
    const { zoom, shift } = this.scene.camera;
    const focuses = Object.entries(FOCUSES).map(([name, items]) => [name, String(items.indexOf(this.focus) + 1 || "")]);
    return {
      t: String(Number(this.t.toFixed(3))),
      person: this.chosen ?? "",
      ...Object.fromEntries([...focuses, ...SELECTS.map((id) => [id, byId(id).value])]),
      telling: String(byId("only-telling").checked),
      camera: [zoom, ...shift].map((value) => Number(value.toFixed(3))).join("_"),
    };
  }

  // The address may have been typed, so nothing in it is trusted.
  restore(state) {
    this.setPlaying(false);
    for (const id of SELECTS) {
      const isOffered = [...byId(id).options].some((option) => option.value === state[id]);
      byId(id).value = isOffered ? state[id] : this.address.defaults[id];
    }
    byId("only-telling").checked = state.telling === "true";
    this.lists.fill();
    const [zoom, x, y] = state.camera.split("_").map(Number);
    if (Number.isFinite(zoom + x + y)) Object.assign(this.scene.camera, { zoom: clamp(zoom, 1 / 32, 256), shift: [x, y] });
    this.setFocus(Object.entries(FOCUSES).map(([name, items]) => items[Number(state[name]) - 1]).find(Boolean) ?? null);
    this.setChosen(state.person || null);
    this.t = clamp(Number(state.t) || 0, 0, run.duration);
    this.draw();
  }

  setUpControls() {
    const { camera } = this.scene;
    byId("time").max = run.duration;
    byId("time").oninput = () => this.seek(byId("time").valueAsNumber);
    byId("play").onclick = () => this.setPlaying(!this.isPlaying);
    for (const [suffix, items] of [["", run.encounters], ["-incident", run.incidents]]) {
      byId(`previous${suffix}`).onclick = () => this.skip(items, -1);
      byId(`next${suffix}`).onclick = () => this.skip(items, 1);
      byId(`previous${suffix}`).disabled = byId(`next${suffix}`).disabled = !items.length;
    }

    if (!camera.boxes.map) byId("view").querySelector("[value=map]").remove();
    byId("view").value = camera.firstView;
    byId("view").onchange = () => this.change(() => camera.reset());
    byId("zoom-in").onclick = () => this.change(() => camera.zoomBy(1.5));
    byId("zoom-out").onclick = () => this.change(() => camera.zoomBy(1 / 1.5));
    for (const id of ["kind", "outcome", "order", "only-telling"]) byId(id).onchange = () => this.change(() => this.lists.fill());

    for (const option of [...byId("span").options].slice(1)) {
      if (Number(option.value) >= run.duration) option.remove();
    }
    byId("span").parentNode.hidden = byId("span").length === 1;
    byId("span").onchange = byId("speed").onchange = () => this.change(() => {});

    const everyone = new Set([...run.encounters.map((e) => e.person), ...[...new Set(packed.ids)].map((n) => words[n])]);
    const listed = [...everyone].slice(0, MOST_LISTED_PEOPLE).sort(new Intl.Collator("en", { numeric: true }).compare);
    this.options = new Map([[null, byId("person").options[0]]]);
    listed.forEach((id) => this.optionFor(id));
    byId("person").onchange = () => this.find(byId("person").selectedOptions[0].person ?? null);
  }

  optionFor(id) {
    if (!this.options.has(id)) {
      this.options.set(id, byId("person").appendChild(element("option", { person: id }, shorten(id, 40))));
    }
    return this.options.get(id);
  }

  setUpPointer() {
    const { camera } = this.scene;
    followGestures(byId("scene"), {
      pan: (...by) => this.change(() => camera.panBy(...by)),
      zoom: (...by) => this.change(() => camera.zoomBy(...by)),
      reset: () => this.change(() => camera.reset()),
      tap: (...at) => this.change(() => this.setChosen(this.scene.personAt(...at)?.id ?? null)),
    });
    for (const chart of document.querySelectorAll(".plot canvas")) {
      chart.onclick = chart.onpointermove = (event) => {
        if (event.buttons || event.type === "click") this.seek(this.charts.timeAt(event.offsetX));
      };
    }
  }

  onKey(event) {
    const { target, key } = event;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || target.matches("select")) return;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const skip = { n: [run.encounters, 1], p: [run.encounters, -1], j: [run.incidents, 1], k: [run.incidents, -1] }[key.toLowerCase()];
    if (direction && event.shiftKey) this.seek(this.t + 10 * direction);
    else if (direction < 0) this.seek(stepAt(this.t - 0.005).t);
    else if (direction > 0) this.seek((steps[stepAt(this.t).index + 1] ?? steps.at(-1)).t);
    else if (key === " " && !target.matches("button, summary, [type=checkbox]")) this.setPlaying(!this.isPlaying);
    else if (skip) this.skip(...skip);
    else return;
    event.preventDefault();
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    setText(byId("play"), isPlaying ? "Pause" : "Play");
    cancelAnimationFrame(this.request);
    if (!isPlaying) return;
    if (this.t >= run.duration - 0.002) this.t = 0;
    if (byId("scene").getBoundingClientRect().bottom > innerHeight - byId("controls").offsetHeight) this.reveal();
    let before;
    const advance = (now) => {
      // A hidden tab gets no frames, and should not skip ahead when it comes back.
      this.seek(this.t + Math.min((now - (before ?? now)) / 1000, 0.5) * byId("speed").value);
      before = now;
      if (this.t >= run.duration) this.setPlaying(false);
      else this.request = requestAnimationFrame(advance);
    };
    this.request = requestAnimationFrame(advance);
  }

  change(act) {
    act();
    this.draw();
    this.address.amend();
  }

  seek(t) {
    this.change(() => (this.t = clamp(t, 0, run.duration)));
  }

  setChosen(id) {
    this.chosen = id;
    this.optionFor(id).selected = true;
  }

  setFocus(item) {
    this.focus = item;
    this.lists.mark(item);
    setText(byId("focus-title"), item ? item.title ?? `Encounter with ${item.person}` : "The run");
  }

  // Choose a person, and go to where they first appear unless they are here now.
  find(id) {
    const holds = (step) => Array.from({ length: step.people }, (_, rank) => idOf(step, rank)).includes(id);
    this.change(() => {
      if (id !== null && !holds(stepAt(this.t))) this.t = steps.find(holds)?.t ?? this.t;
      this.setChosen(id);
    });
  }

  skip(items, direction) {
    const timeOf = (item) => clamp(item.kind ? item.at : item.span[0], 0, run.duration);
    const ahead = [...items].sort((a, b) => timeOf(a) - timeOf(b));
    if (direction < 0) ahead.reverse();
    // Several may come at once, so go by order while the clock is still at the current one.
    const next = items.includes(this.focus) && Math.abs(timeOf(this.focus) - this.t) < 0.002
      ? ahead[ahead.indexOf(this.focus) + 1]
      : ahead.find((item) => (timeOf(item) - this.t) * direction >= 0);
    if (next) this.watch(next, timeOf(next));
  }

  watch(item, t) {
    this.setPlaying(false);
    this.address.jump(() => {
      if (run.duration > 120 && byId("span").value === "Infinity") byId("span").value = "30";
      this.t = clamp(t, 0, run.duration);
      this.setFocus(item);
      this.setChosen(item?.person ?? null);
      byId("view").value = "focus";
      this.scene.camera.reset();
    });
    this.draw();
  }

  reveal() {
    byId("playback").scrollIntoView();
    byId("play").focus({ preventScroll: true });
  }

  // The incidents, under the slider.
  drawMarks() {
    const { pen, width, height } = freshContext(byId("marks"));
    const thumb = 8;
    for (const { at, kind } of [...run.incidents].reverse()) {
      pen.fillStyle = theme(kind);
      pen.fillRect(thumb - 1.5 + (width - 2 * thumb) * clamp(at / run.duration, 0, 1), 0, 3, height);
    }
  }

  draw() {
    const moment = momentAt(this.t);
    this.scene.draw(moment, byId("view").value, this.chosen, this.focus);
    this.charts.show(moment, Number(byId("span").value), this.focus?.at ?? null, this.chosen);
    this.why.show(moment, this.chosen, (id) => this.change(() => this.setChosen(id)));
    byId("time").value = this.t;
    byId("time").setAttribute("aria-valuetext", clockText(this.t));
    setText(byId("clock"), `${clockText(this.t)} / ${clockText(run.duration)}`);
  }
}

const player = steps.length ? new Player() : null;
listNotes(player && ((t) => {
  player.watch(null, t);
  player.reveal();
}));
// The address holds the view, so a link within the page must leave it alone.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.onclick = (event) => {
    event.preventDefault();
    byId(link.hash.slice(1)).focus();
  };
}
