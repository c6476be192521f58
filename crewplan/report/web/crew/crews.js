// Crews needed at each base against those available, and seats on legs where the quota binds.
function crewsPanel() {
  const crews = groups(DATA.crews, crewName);
  if (!crews.size) return note("The plan has no pairings.");
  const list = choice("Crew", [["", "All"], ...crews.keys()], show);
  const charts = h("div");
  function show() {
    for (const canvas of charts.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
    charts.replaceChildren(columns((crews.get(list.value) ?? DATA.crews).map(baseSection)));
  }
  list.selectedIndex = DATA.crews.length > 12 ? 1 : 0;
  show();
  return [
    h(
      "div",
      { class: "controls" },
      field("Crew", list),
      h("span", { class: "hint" }, "Pairings under way on each day of the base's clock"),
    ),
    charts,
  ];
}

function baseSection(base) {
  const days = records(base.days);
  const isOver = (day) => day.available !== null && day.needed > day.available;
  const isLimited = days.some((day) => day.available !== null);
  const bars = (label, backgroundColor, chosen) => ({
    label,
    backgroundColor,
    pointStyle: "rect",
    grouped: false,
    data: days.map((day) => (chosen(day) ? day.needed : null)),
  });
  const available = {
    type: "line",
    label: "Available",
    data: base.days.available,
    stepped: "middle",
    pointStyle: "line",
    pointRadius: 7,
    borderWidth: 2,
    borderColor: COLOURS.ink,
  };
  const datasets = [
    isLimited && available,
    bars("Needed", COLOURS.pale, (day) => !isOver(day)),
    days.some(isOver) && bars("Needed, over the limit", stripes(COLOURS.red), isOver),
  ].filter(Boolean);
  const title = `${base.base}, ${crewName(base)}`;
  const hours =
    format.tenths(base.block_hours) +
    (base.most_block_hours === null ? "" : ` of ${format.tenths(base.most_block_hours)}`);
  const tableColumns = [
    textColumn("Date", (day) => format.date(day.start)),
    numberColumn("Needed", (day) => day.needed),
    numberColumn("Available", (day) => day.available),
    numberColumn("Short by", (day) => (isOver(day) ? day.needed - day.available : null)),
  ];
  return section(
    title,
    note(
      `Peak ${format.plural(Math.max(...base.days.needed), "crew")}; ${hours} block hours.`,
      !isLimited && " No crews_per_day is set for this base.",
    ),
    chart(`Crews needed each day: ${title}`, {
      type: "bar",
      data: { labels: days.map((day) => format.day(day.start)), datasets },
      options: {
        plugins: { legend: { display: datasets.length > 1, labels: { usePointStyle: true } } },
        scales: {
          x: { grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 16 } },
          y: axis("Crews", { beginAtZero: true, grace: "5%", ticks: { precision: 0 } }),
        },
      },
    }),
    h("details", {}, h("summary", {}, "Figures by day"), table(title, tableColumns, days)),
  );
}

function seatsPanel() {
  const legs = [...groups(records(DATA.seats), (row) => row.leg).values()];
  if (!legs.length) return section("Seats", note("No leg has all its deadhead seats taken."));
  const used = (rank) => numberColumn(rank, (rows) => sum(rows, (row) => (row.rank === rank ? row.used : 0)) || null);
  const riders = groups(
    PAIRINGS.flatMap((pairing) => pairing.steps.filter((step) => step.deadhead).map(({ leg }) => ({ leg, pairing }))),
    (ride) => ride.leg,
  );
  const links = ([{ leg }]) =>
    (riders.get(LEGS[leg]) ?? []).map(({ pairing }) => [pairingLink(pairing.rank, pairing.pairing_id), " "]);
  const tableColumns = [
    ...legColumns(([row]) => LEGS[row.leg]),
    numberColumn("Quota", ([row]) => row.quota),
    ...RANKS.map(used),
    numberColumn(
      "Worth of one more seat",
      (rows) => Math.max(...rows.map((row) => row.seat_price ?? 0)) || null,
      format.money,
    ),
    textColumn("Pairings", links),
  ];
  return section(
    "Legs whose deadhead seats are all taken",
    note(
      "The quota is the leg's crew seats less its operating pilots. A seat's worth is the relaxation's estimate of what it would save.",
    ),
    table("Seats", tableColumns, legs),
  );
}
