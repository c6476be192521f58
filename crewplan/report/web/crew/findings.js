// Legs left uncovered, and rules broken.
function uncoveredPanel() {
  const rows = records(DATA.uncovered);
  if (!rows.length) return section("Uncovered legs", note("Every leg is covered."));
  const tableColumns = [
    ...legColumns((row) => LEGS[row.leg]),
    textColumn("Lacks", (row) => row.ranks, "tight"),
    textColumn("Reason", (row) => row.reason),
  ];
  const causes = [...groups(rows, (row) => `${row.ranks} ${row.reason}`).values()].sort((a, b) => b.length - a.length);
  const causeColumns = [
    numberColumn("Legs", (legs) => legs.length),
    textColumn("Lack", ([row]) => row.ranks, "tight"),
    textColumn("Reason", ([row]) => row.reason),
  ];
  return [
    causes.length < rows.length && section("Causes", table("Causes", causeColumns, causes)),
    section("Uncovered legs", table("Uncovered legs", tableColumns, causes.flat())),
  ];
}

function breachesPanel() {
  const tableColumns = [
    textColumn("Rank", (row) => row.rank),
    textColumn("Pairing", (row) => pairingLink(row.rank, row.pairing_id)),
    textColumn("Leg", (row) => row.leg_id),
    textColumn("Breach", (row) => row.message),
    textColumn("Rule", (row) => h("code", {}, row.rule)),
  ];
  return section("Breaches", table("Breaches", tableColumns, records(DATA.breaches)));
}
