// The picked designs side by side, with the baseline and the change from it.

const SECTIONS = {
  variable: "Variables",
  slack: "Margin to each limit",
  condition: "Reliability and governing scenarios",
  output: "Other outputs",
};

const hasBaseline = data.baseline !== null;
const signed = new Intl.NumberFormat("en-US", { style: "percent", maximumSignificantDigits: 2, signDisplay: "exceptZero" });

// From the baseline, in real units. null where either has no number.
function changeOf(column, design) {
  const [value, today] = [column.values[design], column.values[data.baseline]];
  return typeof value === "number" && typeof today === "number" ? tidy(value - today) : null;
}

function shortlistCell(column, design) {
  const cell = element("td", column.format(column.values[design]));
  const change = design === data.baseline || !column.isCompared ? null : changeOf(column, design);
  if (change !== null) {
    const today = Math.abs(column.values[data.baseline]);
    cell.append(element("small", today > 0 ? signed.format(change / today) : column.format(change)));
  }
  cell.classList.toggle("broken", column.role === "slack" && column.values[design] < 0);
  return cell;
}

function shortlistHeading(design) {
  const heading = element("th");
  if (selection.picks.includes(design)) heading.append(badgeOf(design));
  const names = [...(severalSets ? [setColumn] : []), ...nameColumns].map((column) => column.values[design]);
  const place = [...names, `row ${data.rows[design]}`, markOf(design)].filter(Boolean).join(", ");
  heading.append(design === data.baseline ? "Baseline" : element("small", place));
  if (design !== data.baseline) heading.append(element("small", exclusionOf(design), "broken"));
  return heading;
}

// At most `mostRows` columns of the designs become rows.
function shortlistTable(picks, mostRows) {
  const designs = hasBaseline && !picks.includes(data.baseline) ? [data.baseline, ...picks] : picks;
  const table = element("table", "", "shortlist");
  table.createTHead().insertRow().append(element("th"), ...designs.map(shortlistHeading));
  const body = table.createTBody();
  const addLine = (text) => body.insertRow().append(Object.assign(element("th", text, "section"), { colSpan: designs.length + 1 }));
  const ofRole = (role) => others.filter((column) => column.role === role && !nameColumns.includes(column));
  const sections = [["Objectives", objectives], ...Object.entries(SECTIONS).map(([role, title]) => [title, ofRole(role)])];
  let room = mostRows;
  for (const [title, own] of sections) {
    if (own.length > 0 && room > 0) addLine(title);
    for (const column of own.slice(0, Math.max(room, 0))) {
      body.insertRow().append(element("th", column.label, "text"), ...designs.map((design) => shortlistCell(column, design)));
    }
    room -= own.length;
  }
  if (room < 0) addLine(`The CSV file has ${countText(-room)} more.`);
  return table;
}

function saveShortlist() {
  const designs = [...new Set([...selection.picked, ...(hasBaseline ? [data.baseline] : [])])];
  const changes = (hasBaseline ? columns.filter((column) => column.isCompared) : []).map((column) => ({
    heading: `change in ${column.heading}`,
    values: Object.fromEntries(designs.map((design) => [design, changeOf(column, design)])),
  }));
  saveAsCsv("shortlist.csv", designs, changes);
}

function showShortlist() {
  const { picked } = selection;
  byId("shortlist").hidden = picked.length === 0;
  byId("to-shortlist").disabled = picked.length === 0;
  byId("to-shortlist").textContent = `Shortlist (${picked.length}) ↓`;
  const table = shortlistTable(picked, MOST_TABLE_COLUMNS);
  const headings = [...table.tHead.rows[0].cells].slice(-picked.length);
  for (const [place, design] of picked.entries()) {
    const drop = element("button", "×", "drop");
    drop.setAttribute("aria-label", `Take ${letterOf(design)} off the shortlist`);
    drop.addEventListener("click", () => selection.pick(design));
    headings[place].querySelector(".badge").after(drop);
  }
  byId("finalists").replaceChildren(...(picked.length > 0 ? [table] : []));
}

function connectShortlist() {
  for (const event of ["change", "pick"]) selection.addEventListener(event, () => selection.isDragging || showShortlist());
  byId("to-shortlist").addEventListener("click", () => byId("shortlist").focus());
  byId("save-shortlist").addEventListener("click", saveShortlist);
  byId("print").addEventListener("click", () => print());
  byId("clear-picks").addEventListener("click", () => selection.setPicks([]));
}
