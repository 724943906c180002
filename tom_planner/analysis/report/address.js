// The view is kept in the address, so that Back, Forward, a reload and a shared link all restore it.

const SETTLING_MS = 250; // browsers limit how often the address may change

class Address {
  // `read` gives the view as texts by name, and `apply` takes the same.
  constructor(read, apply) {
    this.read = read;
    this.defaults = read();
    this.restore = () => {
      clearTimeout(this.timer);
      apply({ ...this.defaults, ...Object.fromEntries(new URLSearchParams(location.hash.slice(1))) });
    };
    addEventListener("popstate", this.restore);
    // A browser may put back its own idea of the controls' values, after the scripts have run.
    addEventListener("pageshow", this.restore);
    addEventListener("click", (event) => event.target.closest("a") && this.write("replaceState"));
  }

  // A small change, which amends the present entry of the history.
  amend() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.write("replaceState"), SETTLING_MS);
  }

  // A change that Back undoes.
  jump(change) {
    this.write("replaceState");
    change();
    this.write("pushState");
  }

  write(method) {
    clearTimeout(this.timer);
    const changed = Object.entries(this.read()).filter(([name, value]) => value !== this.defaults[name]);
    const query = String(new URLSearchParams(changed));
    if (query === location.hash.slice(1)) return;
    try {
      history[method](null, "", `#${query}`);
    } catch {
      // A sandboxed preview has no history.
    }
  }
}
