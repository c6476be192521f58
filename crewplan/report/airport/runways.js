// A runway schedule: a timeline for each runway, the trade-off between the objectives, and every movement.
const MOVEMENTS = records(DATA.movements);
const PICKED = DATA.options.find((option) => option.is_picked);
const SEPARATIONS = new Map(DATA.separations.map(([leader, follower, seconds]) => [`${leader}>${follower}`, seconds]));
const USUAL_BAR_SECONDS = 60;
const MOVEMENTS_IN_VIEW = 20; // on each runway

function clockText(local) {
  const minutes = Math.floor(local / 60);
  const clock = `${format.clock(minutes)}:${String(local - minutes * 60).padStart(2, "0")}`;
  return DATA.is_dated ? `${format.day(minutes)} ${clock}` : clock + dayMark(minutes);
}

/** A schedule's movements in order of time, each with its runway, delay, cost and shift. */
function slotsOf({ slots }) {
  const timed = MOVEMENTS.map((movement, at) => ({ ...movement, runway: slots.runway[at], seconds: slots.seconds[at] }));
  timed.sort((one, other) => one.seconds - other.seconds || one.position - other.position);
  return timed.map((slot, place) => {
    const delay = slot.seconds - slot.estimated;
    const cost = slot.late_cost * Math.max(delay - DATA.free_delay, 0) + slot.early_cost * Math.max(-delay, 0);
    return { ...slot, delay, cost, at: slot.local + delay, shift: place + 1 - slot.position };
  });
}

function slotText({ flight, movement, wake, at, delay }) {
  const lateness = delay ? `${Math.abs(delay)} s ${delay > 0 ? "late" : "early"}` : "on time";
  return [flight, movement, wake && `wake ${wake}`, clockText(at), lateness].filter(Boolean).join(", ");
}

function runwayRows(schedule, label, isPlan) {
  const slots = slotsOf(schedule);
  return Array.from({ length: DATA.runways }, (_, at) => ({
    name: `Runway ${at + 1}`,
    label,
    isPlan,
    slots: slots.filter((slot) => slot.runway === at + 1),
  }));
}

/** A bar starts at the movement's time, and lasts as long as the next one must stay behind it. */
function barsOf({ slots, isPlan }, found) {
  return slots.map((slot, place) => {
    const next = slots[place + 1];
    const separation = SEPARATIONS.get(`${slot.category}>${next?.category}`) ?? USUAL_BAR_SECONDS;
    const seconds = Math.min(separation, next ? next.seconds - slot.seconds : Infinity);
    const kinds = [slot.movement === "arrival" ? "solid" : "outlined", !isPlan && "compared", found.has(slot.flight) && "marked"];
    const kind = kinds.filter(Boolean).join(" ");
    const texts = [slot.wake && `${slot.flight} ${slot.wake}`, slot.flight].filter(Boolean);
    return { start: slot.at / 60, end: (slot.at + seconds) / 60, kind, texts, title: slotText(slot) };
  });
}

function slotTable(name, slots) {
  const tableColumns = [
    textColumn("Flight", (slot) => slot.flight),
    textColumn("Movement", (slot) => slot.movement),
    textColumn("Wake", (slot) => slot.wake),
    textColumn("Runway", (slot) => String(slot.runway)),
    textColumn("Estimate", (slot) => clockText(slot.local), "tight"),
    textColumn("Time", (slot) => clockText(slot.at), "tight"),
    numberColumn("Delay (s)", (slot) => slot.delay),
    numberColumn("Cost", (slot) => slot.cost, format.tenths),
    numberColumn("Shift", (slot) => slot.shift),
  ];
  return table(name, tableColumns, slots);
}

const optionName = (option) => (option.is_picked ? "picked" : `option ${option.option}`);

function runwayTimeline() {
  const times = [DATA.first_come, ...DATA.options].map(slotsOf).flatMap((slots) => [slots[0].at, slots.at(-1).at]);
  const start = Math.floor(Math.min(...times) / 60);
  const end = Math.ceil((Math.max(...times) + USUAL_BAR_SECONDS) / 60);
  const spans = [[360, "6 hours"], [180, "3 hours"], [60, "1 hour"], [20, "20 minutes"], [10, "10 minutes"], [5, "5 minutes"]];
  const readable = ((end - start) * MOVEMENTS_IN_VIEW * DATA.runways) / MOVEMENTS.length;
  const chosen = h("div", { "aria-live": "polite" });
  let found = new Set();
  const timeline = new Timeline({
    name: "Movements by runway",
    heading: "Runway",
    start,
    end,
    span: readable >= end - start ? end - start : Math.min(end - start, (spans.find(([minutes]) => minutes <= readable) ?? spans.at(-1))[0]),
    undated: !DATA.is_dated,
    label: (row) => (row.isPlan ? [h("b", {}, row.name), h("span", {}, row.label)] : h("span", {}, `First come, ${row.name.toLowerCase()}`)),
    bars: (row) => barsOf(row, found),
    describe: (row) => `${row.name}, ${row.label}: ${format.plural(row.slots.length, "movement")}. Press Enter to list them.`,
    open(row) {
      const name = `${row.name}, ${row.label}`;
      const heading = h("h2", {}, `${name} `, link("Hide", () => (chosen.replaceChildren(), timeline.view.focus())));
      chosen.replaceChildren(heading, slotTable(name, row.slots));
    },
  });
  timeline.element.style.setProperty("--label", "160px");
  fitRows(timeline, 2 * DATA.runways, 40);

  const list = choice("Schedule", DATA.options.map((option) => [option.option, optionText(option)]), () => show(Number(list.value)));
  const caution = h("p", { class: "note warn" }, "This option is for comparison. The figures above, the check and schedule.csv are those of the one picked. Change the weights to pick another.");
  function show(number) {
    const option = DATA.options.find((one) => one.option === number);
    list.value = number;
    caution.hidden = option.is_picked;
    chosen.replaceChildren();
    timeline.setRows([...runwayRows(option, optionName(option), true), ...runwayRows(DATA.first_come, "first come", false)]);
  }
  function onSearch(matches) {
    const shown = timeline.rows.slice(0, DATA.runways).flatMap((row) => row.slots);
    const slots = matches ? shown.filter((slot) => matches(slot.flight)) : [];
    found = new Set(slots.map((slot) => slot.flight));
    if (slots.length) panTo(timeline, slots[0].at / 60);
    timeline.redraw();
    return !matches ? "" : slots.length === 1 ? `Runway ${slots[0].runway}, ${clockText(slots[0].at)}` : format.plural(slots.length, "flight");
  }
  show(PICKED.option);
  const key = legend([["solid", "Arrival"], ["outlined", "Departure"]]);
  const controls = [DATA.options.length > 1 && field("Schedule", list), zoomField(timeline, spans), findField("Flight", onSearch), key];
  const reading = `A bar starts at its flight's time${SEPARATIONS.size ? " and covers the separation behind it" : ""}.`;
  const panning = timeline.span < end - start ? " Scroll sideways for later flights." : "";
  const hint = note(`${reading} Grey rows show first come first served. Click a runway, or press Enter on it, to list its flights.${panning}`);
  return { show, elements: [h("div", { class: "controls" }, controls), caution, timeline.element, hint, chosen] };
}

const optionText = (option) =>
  `Option ${option.option}: cost ${format.tenths(option.delay_cost)}${option.is_picked ? " (picked)" : ""}`;

function tradeOffChart(key, title, show) {
  const series = (label, schedules, pointStyle, colour, pointRadius) => ({
    label,
    data: schedules.map((schedule) => ({ x: schedule[key], y: schedule.delay_cost, option: schedule.option })),
    pointStyle,
    pointRadius,
    pointHoverRadius: pointRadius + 2,
    backgroundColor: colour,
    borderColor: COLOURS.ink,
  });
  const others = DATA.options.filter((option) => !option.is_picked);
  const datasets = [
    series("Picked", [PICKED], "rectRot", COLOURS.amber, 8),
    series("Other options", others, "circle", COLOURS.pale, 4),
    series("First come", [DATA.first_come], "triangle", COLOURS.paper, 7),
  ].filter(({ data }) => data.length);
  const label = ({ raw, formattedValue }) => `${raw.option ? `Option ${raw.option}` : "First come"} ${formattedValue}`;
  const onClick = (_, [point]) => {
    const option = point && datasets[point.datasetIndex].data[point.index].option;
    if (option) show(option);
  };
  return chart(`Delay cost against ${title}. The table of options has the figures.`, {
    type: "scatter",
    data: { datasets },
    options: {
      onClick,
      scales: { x: axis(title, key === "workload" ? { min: 0, grace: "5%" } : { grace: "5%" }), y: axis("Delay cost", { beginAtZero: true, grace: "5%" }) },
      plugins: { legend: { labels: { usePointStyle: true } }, tooltip: { callbacks: { label } } },
    },
  });
}

function tradeOff(show) {
  const { span, delay_cost: cost, workload } = DATA.weights;
  const isWeighted = DATA.objective === "weighted";
  const why = isWeighted
    ? `Lower is better on every axis. The highest score is picked, with weights of ${cost} for delay cost, ${span} for span and ${workload} for workload.`
    : "This run minimised delay cost alone. With --objective weighted it keeps the schedules that trade cost for span or workload.";
  const name = (row) => (row.option ? link(`Option ${row.option}${row.is_picked ? " (picked)" : ""}`, () => show(row.option)) : "First come");
  const tableColumns = [
    textColumn("Schedule", name),
    numberColumn("Delay cost", (row) => row.delay_cost, format.tenths),
    numberColumn("Span (s)", (row) => row.span),
    numberColumn("Workload", (row) => row.workload, format.money),
    ...(isWeighted ? [numberColumn("Score", (row) => row.score, (score) => score?.toFixed(4))] : []),
  ];
  return section(
    "Trade-off",
    note(why),
    columns(tradeOffChart("span", "Span (seconds)", show), tradeOffChart("workload", "Workload (spread of shifts)", show)),
    table("Options", tableColumns, [...DATA.options, DATA.first_come], (row) => (row.is_picked ? "total" : null)),
  );
}

function overview() {
  const { show, elements } = runwayTimeline();
  const showAbove = (number) => {
    show(number);
    scrollTo(0, 0);
  };
  return [elements, tradeOff(showAbove)];
}

function headlineFigures() {
  const own = DATA.figures;
  const compared = (name, key, show, unit = "") => ({ name, value: show(own[key]) + unit, detail: `First come ${show(DATA.first_come[key])}${unit}` });
  return figures([
    verdictFigure(),
    { name: "Movements", value: format.count(MOVEMENTS.length), detail: `on ${format.plural(DATA.runways, "runway")}` },
    compared("Delay cost", "delay_cost", format.tenths),
    compared("Span", "span", format.count, " s"),
    compared("Workload", "workload", format.money),
    compared("Longest delay", "longest_delay_seconds", format.count, " s"),
    { name: "Largest shift", value: format.plural(own.largest_shift, "place"), detail: DATA.max_shift == null ? "No limit" : `Limit ${DATA.max_shift}` },
  ]);
}

MAIN.append(headlineFigures());
airportTabs([
  { name: "Timeline and trade-off", build: overview },
  { name: "Schedule", count: MOVEMENTS.length, build: () => slotTable("Schedule", slotsOf(PICKED)) },
]);
