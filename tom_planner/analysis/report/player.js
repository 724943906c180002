// The clock, and the controls that move it.

const MOST_LISTED_PEOPLE = 2000;

class Player {
  constructor() {
    byId("playback").hidden = false;
    Object.assign(this, { t: 0, chosen: null, isPlaying: false });
    this.scene = new Scene(byId("scene"), () => this.draw());
    this.charts = new Charts(byId("charts"));
    this.table = new EncounterTable((encounter) => {
      this.watch(encounter);
      this.reveal();
    });
    this.encounters = [...run.encounters].sort((a, b) => a.span[0] - b.span[0]);
    this.setUpControls();
    this.setUpPointer();
    addEventListener("keydown", (event) => this.onKey(event));
    addEventListener("resize", () => this.draw());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
    this.draw();
  }

  setUpControls() {
    byId("time").max = run.duration;
    byId("time").oninput = () => this.seek(byId("time").valueAsNumber);
    byId("play").onclick = () => this.setPlaying(!this.isPlaying);
    byId("previous").onclick = () => this.skip(-1);
    byId("next").onclick = () => this.skip(1);
    byId("previous").disabled = byId("next").disabled = !this.encounters.length;

    if (!run.map) byId("view").querySelector("[value=map]").remove();
    byId("view").value = this.scene.view;
    const redrawAfter = (change) => () => {
      change();
      this.draw();
    };
    byId("view").onchange = redrawAfter(() => this.scene.setView(byId("view").value));
    byId("zoom-in").onclick = redrawAfter(() => this.scene.zoomBy(1.5));
    byId("zoom-out").onclick = redrawAfter(() => this.scene.zoomBy(1 / 1.5));

    for (const option of [...byId("span").options].slice(1)) {
      if (Number(option.value) >= run.duration) option.remove();
    }
    byId("span").parentNode.hidden = byId("span").length === 1;
    byId("span").onchange = () => this.draw();

    const everyone = new Set([...this.encounters.map((e) => e.person), ...[...new Set(packed.ids)].map((n) => packed.words[n])]);
    const listed = [...everyone].slice(0, MOST_LISTED_PEOPLE).sort(new Intl.Collator("en", { numeric: true }).compare);
    listed.forEach((id) => this.optionFor(id));
    byId("person").onchange = () => this.find(byId("person").selectedOptions[0].person ?? null);
  }

  optionFor(id) {
    this.options ??= new Map([[null, byId("person").options[0]]]);
    if (!this.options.has(id)) {
      this.options.set(id, byId("person").appendChild(element("option", { person: id }, shorten(id, 40))));
    }
    return this.options.get(id);
  }

  setUpPointer() {
    const canvas = byId("scene");
    let dragged = 0;
    canvas.onpointerdown = (event) => {
      dragged = 0;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!event.buttons) return;
      dragged += Math.hypot(event.movementX, event.movementY);
      this.scene.panBy(event.movementX, event.movementY);
      this.draw();
    };
    canvas.onclick = (event) => {
      if (dragged < 4) this.choose(this.scene.personAt(event.offsetX, event.offsetY)?.id ?? null);
    };
    for (const chart of byId("charts").querySelectorAll("canvas")) {
      chart.onclick = chart.onpointermove = (event) => {
        if (event.buttons || event.type === "click") this.seek(this.charts.timeAt(event.offsetX));
      };
    }
  }

  onKey(event) {
    const { target, key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches("select")) return;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (direction && event.shiftKey) this.seek(this.t + 10 * direction);
    else if (direction) this.seek(steps[clamp(stepAt(this.t).index + direction, 0, steps.length - 1)].t);
    else if (key === " " && !target.matches("button, summary, [type=checkbox]")) this.setPlaying(!this.isPlaying);
    else if (/^[np]$/i.test(key)) this.skip(/n/i.test(key) ? 1 : -1);
    else return;
    event.preventDefault();
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    byId("play").textContent = isPlaying ? "Pause" : "Play";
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

  seek(t) {
    this.t = clamp(t, 0, run.duration);
    this.draw();
  }

  choose(id) {
    this.chosen = id;
    this.optionFor(id).selected = true;
    this.draw();
  }

  // Choose a person, and go to where they first appear unless they are here now.
  find(id) {
    const holds = (step) => Array.from({ length: step.people }, (_, rank) => idOf(step, rank)).includes(id);
    if (id !== null && !holds(stepAt(this.t))) this.t = steps.find(holds)?.t ?? this.t;
    this.choose(id);
  }

  skip(direction) {
    const { encounters, t } = this;
    const { current } = this.table;
    const startOf = (encounter) => clamp(encounter.span[0], 0, run.duration);
    const ahead = direction > 0 ? encounters : [...encounters].reverse();
    // Several may start at once, so go by order while the clock is still at the current one.
    const next = current && startOf(current) === t
      ? ahead[ahead.indexOf(current) + 1]
      : ahead.find((encounter) => (startOf(encounter) - t) * direction >= 0);
    if (next) this.watch(next);
  }

  watch(encounter) {
    if (run.duration > 120 && byId("span").value === "Infinity") byId("span").value = "30";
    this.t = clamp(encounter.span[0], 0, run.duration);
    this.table.mark(encounter);
    this.choose(encounter.person);
  }

  reveal() {
    byId("playback").scrollIntoView();
    byId("play").focus({ preventScroll: true });
  }

  draw() {
    const moment = momentAt(this.t);
    byId("time").value = this.t;
    byId("time").setAttribute("aria-valuetext", clockText(this.t));
    byId("clock").textContent = `${clockText(this.t)} / ${clockText(run.duration)}`;
    this.scene.draw(moment, this.chosen);
    this.charts.show(this.t, Number(byId("span").value), this.chosen);
    showMoment(moment, this.t, this.chosen, (id) => this.choose(id));
  }
}

const player = steps.length ? new Player() : null;
listNotes(player && ((t) => {
  player.seek(t);
  player.reveal();
}));
