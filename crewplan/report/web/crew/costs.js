// Costs by line, rank and base. Totals are summary.json's, not added up again here.
function costsPanel() {
  const lines = [...LINES].sort(([a], [b]) => SUMMARY.costs[b] - SUMMARY.costs[a]);
  const bars = barChart(
    "Cost by line",
    lines.map(([line, name]) => [name, SUMMARY.costs[line]]),
    "Cost",
  );
  const about = note(
    "Lines are rounded to the cent for each pairing.",
    OBJECTIVE.length > 0 && " The objective is what the search minimised, with any penalties.",
  );
  const bound = section("How near the best is it?", note(SUMMARY.gap_in_words), note(SUMMARY.bound_note));
  return h(
    "div",
    { class: "costs" },
    columns(section("By rank", costTable("Costs by rank", SUMMARY.ranks), about), section("By line", bars)),
    columns(
      section("By base", costTable("Costs by base", SUMMARY.bases)),
      h("div", {}, bound, SUMMARY.savings && savingsSection()),
    ),
  );
}

function costTable(name, parts) {
  const rows = [
    ["Pairings", (part) => format.count(part.pairings)],
    ["Deadheads", (part) => format.count(part.deadheads)],
    ...[...LINES, ["total", "Total"]].map(([line, title]) => [title, (part) => format.money(part.costs[line])]),
    ...OBJECTIVE.map(([, title]) => [title, (part) => format.money(part.objective)]),
  ];
  const amounts = [...Object.entries(parts), ["All", SUMMARY]].map(([title, part]) =>
    textColumn(title, ([, show]) => show(part), "number"),
  );
  return table(name, [textColumn("", ([title]) => title, "tight"), ...amounts], rows, ([title]) =>
    title === "Total" ? "total" : null,
  );
}

function savingsSection() {
  const rows = SUMMARY.savings.filter(({ line }) => line !== "objective" || OBJECTIVE.length);
  return section("Against the starting plan", differenceTable("Against the starting plan", rows));
}

/** Cost lines before and after, from rows of line, before and after. */
function differenceTable(name, rows) {
  const titles = { ...DATA.lines, total: "Total", objective: `Objective (${SUMMARY.objective_name})` };
  const tableColumns = [
    textColumn("", ({ line }) => titles[line]),
    numberColumn("Before", (row) => row.before, format.money),
    numberColumn("After", (row) => row.after, format.money),
    numberColumn("Difference", (row) => row.after - row.before, format.change),
  ];
  return table(
    name,
    tableColumns,
    rows.filter((row) => row.before || row.after),
    ({ line }) => (line === "total" ? "total" : null),
  );
}

/** A bar for each [name, value]. */
function barChart(description, bars, unit) {
  const element = chart(description, {
    type: "bar",
    data: {
      labels: bars.map(([name]) => name),
      datasets: [{ label: unit, data: bars.map(([, value]) => value), backgroundColor: COLOURS.blue }],
    },
    options: {
      indexAxis: "y",
      plugins: { legend: { display: false } },
      scales: {
        x: axis(unit, { ticks: { precision: 0, maxRotation: 0, maxTicksLimit: 6 } }),
        y: { grid: { display: false }, ticks: { autoSkip: false } },
      },
    },
  });
  element.style.height = `${70 + 24 * bars.length}px`;
  return element;
}
