// The buttons and the lines of text, and starting the views.

const MOST_FOCUS_LINES = 40;
let fittedFocus = null; // fitting the same text again would shift the table's rows

// The limits as an algorithm takes them: the worst value that is accepted of each objective.
function focusText() {
  const limits = objectives.map((axis, place) => ({ axis, place, worst: worstOf(axis) }));
  if (data.focusNames) {
    const given = limits.filter(({ worst }) => worst !== null);
    const entries = given.map(({ place, worst }) => `${JSON.stringify(data.focusNames[place])}: ${worst}`);
    return entries.length > 0 ? `focus={${entries.join(", ")}}` : "focus=None";
  }
  return `focus=[${limits.map(({ axis, worst }) => (worst === null ? "None" : axis.sign * worst)).join(", ")}]`;
}

// A focus holds a target's distance, so it takes that of the farther end.
function worstOf(axis) {
  const ends = axis.target;
  if (!ends) return selection.endsOf(axis)[1];
  const { low, high } = selection.rangeOf(axis);
  return selection.ranges.has(axis) ? tidy(Math.max(ends[0] - (low ?? axis.least), (high ?? axis.greatest) - ends[1], 0)) : null;
}

function showSelection() {
  const count = selection.selected.length;
  byId("count").textContent = `${countText(count)} of ${countText(allDesigns.length)} designs`;
  byId("focus").value = focusText();
  if (!selection.isDragging && byId("focus").value !== fittedFocus) fitFocus();
  byId("save").disabled = count === 0;
  say(remarks().join(" "));
}

// It grows by whole lines, so that no number is cut off.
function fitFocus() {
  const field = byId("focus");
  fittedFocus = field.value;
  field.rows = 1;
  while (field.scrollHeight > field.clientHeight + 1 && field.rows < MOST_FOCUS_LINES) field.rows += 1;
}

function remarks() {
  const limited = [...selection.ranges.keys()];
  const lines = ["Drag along an axis or type under it to set a limit. Click designs to put them on a shortlist."];
  if (limited.some((axis) => !axis.isObjective || selection.endsOf(axis)[0] !== null)) {
    lines.unshift("A focus takes only the worse end of an objective's range.");
  }
  if (!data.focusNames && limited.some((axis) => axis.maximized)) {
    lines.unshift("pymoo minimises, so in the focus a maximised objective has its sign turned.");
  }
  return [...exclusions(), ...lines];
}

function showNotes() {
  const notes = [...data.notes];
  if (allDesigns.length > MOST_DRAWN) {
    notes.push(`The plots draw a sample of ${countText(MOST_DRAWN)} designs. Counts, table and saved file cover all.`);
  }
  if (columns.length > MOST_TABLE_COLUMNS) {
    notes.push(`The table shows the first ${MOST_TABLE_COLUMNS} columns. The saved file has all.`);
  }
  if (data.constraints.length > 0) byId("constraints").textContent = `Constraints: ${data.constraints.join("; ")}`;
  byId("notes").append(...notes.map((note) => element("li", note)));
}

function connectButtons(table, viewHistory) {
  byId("save").addEventListener("click", () => saveAsCsv("selection.csv", table.order));
  byId("save-page").addEventListener("click", savePage);
  byId("copy").addEventListener("click", () => copyText(focusText(), "the focus"));
  byId("copy-link").hidden = !hasAddress;
  byId("copy-link").addEventListener("click", () => {
    copyText(viewHistory.link(), "a link to this view, which works for whoever can open this file at this address");
  });
  byId("clear").addEventListener("click", () => {
    selection.ranges.clear();
    selection.update();
  });
}

showNotes();
addLegend();
const plots = [new ParallelPlot(), new ScatterPlot()];
const viewHistory = new ViewHistory();
connectButtons(new DesignTable(), viewHistory);
for (const event of ["change", "pick"]) selection.addEventListener(event, showSelection);
addEventListener("resize", fitFocus);
connectShortlist();
connectPrintout();
await Promise.all(plots.map((plot) => plot.start()));
viewHistory.start();
if (data.explanation) await showExplanation(data.explanation);
document.body.dataset.ready = "true";
