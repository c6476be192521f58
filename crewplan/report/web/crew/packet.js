// The bid packet: for each base and fleet, each trip once, with the dates on which it starts.
function packetPanel() {
  // Last month's packet has the pairings that were carried in.
  const cockpits = COCKPITS.filter(([pairing]) => !pairing.carried);
  const byPart = groups(cockpits, ([{ base, fleet }]) => `${base} ${fleet}`.trim());
  if (!byPart.size) return note("The plan has no pairings.");
  const names = [...byPart.keys()].sort();
  const part = choice("Base and fleet", [...names, ["", "All"]], show);
  const rank = choice("Rank of the packet", [["", "All"], ...RANKS], show);
  const pages = h("div");
  function show() {
    const ofRank = (cockpit) => cockpit.filter((pairing) => !rank.value || pairing.rank === rank.value);
    const listed = (name) => byPart.get(name).map(ofRank).filter((cockpit) => cockpit.length);
    pages.replaceChildren(...(part.value ? [part.value] : names).map((name) => packetPart(name, listed(name))));
  }
  show();
  const print = h("button", { onclick: () => window.print() }, "Print");
  return [h("div", { class: "controls" }, field("Base and fleet", part), field("Rank", rank), print), pages];
}

function packetPart(name, cockpits) {
  const trips = [...groups(cockpits, ([pairing]) => JSON.stringify(bidLines(pairing))).values()];
  const pairings = cockpits.flat();
  const totals = RANKS.filter((rank) => pairings.some((pairing) => pairing.rank === rank)).map((rank) => {
    const own = pairings.filter((pairing) => pairing.rank === rank);
    const hours = (name) => format.hours(Math.round(sum(own, (pairing) => pairing[name])));
    return ` ${rank}: ${format.plural(own.length, "start")}, block ${hours("block")}, credit ${hours("credit")}.`;
  });
  return h(
    "section",
    { class: "packet-part" },
    h("h2", {}, `Bid packet: ${name}`),
    !SUMMARY.legal && h("p", { class: "bad" }, "The checker rejected this plan. Do not fly it."),
    note(`${format.plural(trips.length, "trip")}.`, totals, " Times are local. DH is a deadhead; +1 is the next day."),
    h("div", { class: "packet-trips" }, trips.map(bidTrip)),
  );
}

/** A trip's duties, legs and rests as [{kind, cells}]. They hold no date, so equal lines mean the same trip. */
function bidLines(pairing) {
  const firstDay = midnight(localTime(pairing.base, pairing.report));
  const dayOf = (time) => (midnight(time) - firstDay) / DAY + 1;
  return pairing.duties.flatMap((duty, index) => {
    const [report, release] = [localTime(duty.origin, duty.report), localTime(duty.destination, duty.release)];
    const legs = pairing.steps
      .filter((step) => step.duty === duty.duty)
      .map(({ leg, deadhead }) => {
        const leaves = localTime(leg.origin, leg.departure);
        const arrives = clockAfter(localTime(leg.destination, leg.arrival), leaves);
        const flight = `${deadhead ? "DH " : ""}${leg.flight ?? ""}`;
        const length = format.hours(leg.arrival - leg.departure);
        const route = `${leg.origin}–${leg.destination}`;
        return { cells: [dayOf(leaves), flight, route, format.clock(leaves), arrives, deadhead ? `(${length})` : length] };
      });
    const facts = [
      `Report ${format.clock(report)}`,
      `release ${clockAfter(release, report)}`,
      duty.fdp !== null && `FDP ${format.hours(duty.fdp)}`,
      `credit ${creditOf(duty)}`,
    ];
    const rest = pairing.layovers[index];
    const where = rest?.hotel_nights ? `hotel in ${rest.station}, ${format.plural(rest.hotel_nights, "night")}` : "at home";
    return [
      { kind: "duty", cells: [dayOf(report), facts.filter(Boolean).join(", ")] },
      ...legs,
      ...(rest ? [{ kind: "rest", cells: ["", `Rest ${format.hours(rest.report - rest.release)}, ${where}`] }] : []),
    ];
  });
}

function bidTrip(cockpits, index) {
  const [[pairing]] = cockpits;
  const headers = ["Day", "Flight", "Route", "Departs", "Arrives", "Block"];
  const line = ({ kind, cells }) =>
    h(
      "tr",
      { class: kind },
      cells.map((cell, at) => h("td", { colspan: kind && at ? headers.length - 1 : null }, cell)),
    );
  const starts = (cockpit, at) => [
    at > 0 && "; ",
    h("b", { class: "tight" }, format.date(localTime(pairing.base, cockpit[0].report))),
    ` ${idsOf(cockpit)}`,
  ];
  const sizes = [
    format.plural(pairing.days, "day"),
    `block ${format.hours(pairing.block)}`,
    `credit ${creditOf(pairing)}`,
    `away ${format.hours(pairing.release - pairing.report)}`,
  ];
  const head = h(
    "tr",
    {},
    headers.map((name) => h("th", { scope: "col" }, name)),
  );
  return h(
    "article",
    { class: "bid" },
    h("h3", {}, `Trip ${index + 1}: ${sizes.join(", ")}`),
    h("p", {}, cockpits.map(starts)),
    h("table", { "aria-label": `Trip ${index + 1}` }, h("thead", {}, head), h("tbody", {}, bidLines(pairing).map(line))),
  );
}
