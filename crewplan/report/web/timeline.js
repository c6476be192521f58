// Rows of bars against time. Only the rows in view exist, so that thousands scroll as well as ten.
const ROW_HEIGHT = 24;
const SPARE_ROWS = 6;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
const LETTER_WIDTH = 6.4;

/** A key to the bars: [[kind, name]]. */
const legend = (kinds) =>
  h(
    "div",
    { class: "legend" },
    kinds.map(([kind, name]) => h("span", {}, h("span", { class: `bar ${kind}` }), name)),
  );

/**
 * Times are minutes since 1970 on the clock to be shown. Options:
 *   name, heading  for screen readers, and above the labels
 *   start, end     the whole range; `span` is how much of it shows at once
 *   label(row)     text or nodes
 *   bars(row)      [{start, end, kind: solid | striped | thin | dotted | lined | outlined, texts, title}];
 *                  the first of `texts` that fits is shown
 *   describe(row)  optional: the row in words
 *   open(row)      optional: on a click or Enter
 *   follow(row)    optional: the time to put at the left when the row is at the top
 *   undated        true to leave dates off the axis
 */
class Timeline {
  static made = 0;

  constructor(options) {
    this.options = options;
    this.id = `timeline-${Timeline.made++}`;
    Object.assign(this, { rows: [], drawn: new Map(), active: 0, top: 0, width: 0, left: options.start });
    this.span = options.span ?? options.end - options.start;
    this.axis = h("div", { class: "track", "aria-hidden": "true" });
    this.grid = h("div", { class: "timeline-grid" });
    this.body = h("div", { class: "timeline-rows" }, this.grid);
    this.empty = h("p", { class: "timeline-empty" }, "Nothing matches.");
    this.view = h(
      "div",
      { class: "timeline-view", role: "listbox", tabindex: 0, "aria-label": options.name },
      this.body,
    );
    this.pan = h("div", { class: "timeline-pan", tabindex: -1 }, h("div"));
    const head = h("div", { class: "timeline-head" }, h("div", { class: "label" }, options.heading), this.axis);
    this.element = h(
      "div",
      { class: `timeline${options.open ? " opens" : ""}` },
      head,
      this.empty,
      this.view,
      this.pan,
    );
    this.#listen();
  }

  setRows(rows) {
    Object.assign(this, { rows, active: 0, top: 0 });
    this.body.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.empty.hidden = rows.length > 0;
    this.view.scrollTop = 0;
    this.#follow();
    this.redraw();
  }

  /** Show this many minutes at once. */
  setSpan(span) {
    this.span = span;
    this.#follow();
    this.redraw();
  }

  redraw() {
    const { start, end } = this.options;
    this.left = Math.max(start, Math.min(this.left, end - this.span));
    if (!this.axis.clientWidth) return;
    this.width = this.axis.clientWidth;
    this.height = this.view.clientHeight;
    this.pan.firstChild.style.width = `${((end - start) / this.span) * 100}%`;
    this.pan.scrollLeft = ((this.left - start) / this.span) * this.pan.clientWidth;
    this.panned = this.pan.scrollLeft;
    this.drawn.forEach((element) => element.remove());
    this.drawn.clear();
    this.#drawAxis();
    this.#drawRows();
  }

  #listen() {
    new ResizeObserver(() => this.redraw()).observe(this.view);
    this.view.addEventListener("scroll", () => {
      const before = this.left;
      this.top = this.view.scrollTop;
      this.#follow();
      if (this.left === before) this.#drawRows();
      else this.redraw();
    });
    this.pan.addEventListener("scroll", () => {
      if (this.pan.scrollLeft === this.panned) return;
      this.left = this.options.start + (this.pan.scrollLeft / this.pan.clientWidth) * this.span;
      this.redraw();
    });
    const onWheel = (event) => {
      if (!event.shiftKey && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
      event.preventDefault();
      this.pan.scrollLeft += event.deltaX || event.deltaY;
    };
    this.view.addEventListener("wheel", onWheel, { passive: false });
    this.view.addEventListener("keydown", (event) => this.#onKey(event));
  }

  #onKey(event) {
    const page = Math.floor(this.height / ROW_HEIGHT);
    const all = this.rows.length;
    const down = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: all, Home: -all }[event.key];
    const right = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!all || event.altKey) return;
    if (down) this.#activate(Math.max(0, Math.min(this.active + down, all - 1)));
    else if (right) this.pan.scrollLeft += (right * this.width) / 8;
    else if (event.key === "Enter" || event.key === " ") this.options.open?.(this.rows[this.active]);
    else return;
    event.preventDefault();
  }

  #activate(index) {
    this.active = index;
    const y = index * ROW_HEIGHT;
    this.view.scrollTop = Math.min(y, Math.max(this.view.scrollTop, y + ROW_HEIGHT - this.height));
    this.drawn.forEach((element, at) => element.setAttribute("aria-selected", at === index));
    this.view.setAttribute("aria-activedescendant", `${this.id}-${index}`);
  }

  #follow() {
    const { follow, start, end } = this.options;
    const row = this.rows[Math.max(0, Math.floor(this.top / ROW_HEIGHT))];
    if (follow && row) this.left = Math.max(start, Math.min(follow(row), end - this.span));
  }

  #x(time) {
    return ((time - this.left) / this.span) * this.width;
  }

  #drawAxis() {
    const marks = (step, className, text) => {
      const made = [];
      for (let time = Math.ceil(this.left / step) * step; time < this.left + this.span; time += step) {
        made.push(h("div", { class: className }, text?.(time)));
        made.at(-1).style.left = `${this.#x(time)}px`;
      }
      return made;
    };
    const perMinute = this.width / this.span;
    const step = TICK_STEPS.find((minutes) => minutes * perMinute >= 46);
    const days = DAY * Math.ceil(58 / (DAY * perMinute));
    const dates = this.options.undated ? [] : marks(days, "tick", step ? format.date : format.day);
    if (!this.options.undated && this.#x(Math.ceil(this.left / days) * days) > 84) {
      dates.push(h("div", { class: "tick" }, format.date(this.left)));
    }
    const below = step ? marks(step, "tick minor", format.clock) : marks(days, "tick minor", format.weekday);
    this.axis.replaceChildren(...dates, ...below);
    this.grid.replaceChildren(...marks(this.span <= 2 * DAY && step ? step : DAY));
  }

  #drawRows() {
    const first = Math.max(0, Math.floor(this.top / ROW_HEIGHT) - SPARE_ROWS);
    const last = Math.min(this.rows.length, Math.ceil((this.top + this.height) / ROW_HEIGHT) + SPARE_ROWS);
    for (const [index, element] of this.drawn) {
      if (index >= first && index < last) continue;
      element.remove();
      this.drawn.delete(index);
    }
    for (let index = first; index < last; index++) {
      if (!this.drawn.has(index)) this.drawn.set(index, this.body.appendChild(this.#row(index)));
    }
  }

  #row(index) {
    const { label, bars, describe, open } = this.options;
    const row = this.rows[index];
    const all = bars(row);
    const inView = all.filter((bar) => bar.end >= this.left && bar.start < this.left + this.span);
    const attributes = {
      class: "timeline-row",
      id: `${this.id}-${index}`,
      role: "option",
      "aria-selected": String(index === this.active),
      "aria-posinset": index + 1,
      "aria-setsize": this.rows.length,
      "aria-label": describe?.(row),
      onclick: () => {
        this.#activate(index);
        open?.(row);
      },
    };
    const track = h(
      "div",
      { class: "track" },
      inView.map((bar) => this.#bar(bar)),
    );
    if (all.length && !inView.length) track.append(this.#pointer(Math.min(...all.map((bar) => bar.start))));
    const element = h("div", attributes, h("div", { class: "label" }, label(row)), track);
    element.style.top = `${index * ROW_HEIGHT}px`;
    return element;
  }

  /** Says where a row's bars are when none is in view. */
  #pointer(start) {
    const when = this.options.undated ? format.clock(start) : format.dateTime(start);
    return start < this.left
      ? h("span", { class: "pointer" }, `← ${when}`)
      : h("span", { class: "pointer later" }, `${when} →`);
  }

  #bar({ start, end, kind, texts = [], title }) {
    const left = Math.max(this.#x(start), -2);
    const width = Math.min(this.#x(end), this.width + 2) - left;
    const text = texts.find((candidate) => candidate.length * LETTER_WIDTH + 2 <= width);
    const bar = h("div", { class: `bar ${kind}`, title }, text);
    bar.style.left = `${left}px`;
    bar.style.width = `${width}px`;
    return bar;
  }
}
