// The lengths of the trips, and how far the ranks fly together.
function mixPanel() {
  if (!PAIRINGS.length) return note("The plan has no pairings.");
  const ranks = groups(PAIRINGS, (pairing) => pairing.rank);
  const list = choice(
    "Rank of the mix",
    RANKS.filter((rank) => ranks.has(rank)),
    show,
  );
  const mix = h("div");
  function show() {
    for (const canvas of mix.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
    mix.replaceChildren(lengthsSection(ranks.get(list.value)));
  }
  show();
  const rankColumns = [
    textColumn("Rank", ([rank]) => rank),
    numberColumn("Pairings", ([, own]) => own.pairings),
    numberColumn("Flown with the rank before", ([, own]) => own.kept_together, format.percent),
    numberColumn("Block hours", ([, own]) => own.block_hours, format.tenths),
    numberColumn("Credit hours", ([rank]) => sum(ranks.get(rank) ?? [], ({ credit }) => credit) / 60, format.tenths),
  ];
  return [
    h("div", { class: "controls" }, field("Rank", list)),
    mix,
    section(
      "Ranks",
      table("Ranks", rankColumns, Object.entries(SUMMARY.ranks)),
      note(`Block per duty is ${format.hours(SUMMARY.block_per_duty)}, over all ranks.`),
    ),
  ];
}

function lengthsSection(pairings) {
  const byDays = [...groups(pairings, (pairing) => pairing.days)].sort(([a], [b]) => a - b);
  const rows = byDays.map(([days, trips]) => [format.plural(days, "day"), trips]);
  const total = (trips, name) => sum(trips, (trip) => trip[name]);
  const tableColumns = [
    textColumn("Length", ([name]) => name, "tight"),
    numberColumn("Trips", ([, trips]) => trips.length),
    numberColumn("Share", ([, trips]) => trips.length / pairings.length, format.percent),
    numberColumn("Credit a day", ([, trips]) => Math.round(total(trips, "credit") / total(trips, "days")), format.hours),
    ...distinct(pairings, "base").map((base) =>
      numberColumn(base, ([, trips]) => trips.filter((trip) => trip.base === base).length),
    ),
  ];
  const lengths = table("Trip lengths", tableColumns, [...rows, ["All", pairings]], ([name]) => name === "All" && "total");
  const bars = rows.map(([name, trips]) => [name, trips.length]);
  return columns(
    section("Trips by length", lengths, note("Length is in calendar days on the base's clock.")),
    section("Trips", barChart("Trips by length", bars, "Trips")),
  );
}
