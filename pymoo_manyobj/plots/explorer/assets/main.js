// The legend and the buttons, and starting the views.

const COPIED_SHOWS_FOR = 1500; // milliseconds

function addLegend() {
  const entries = severalSets ? data.sets.map(legendEntry) : [];
  byId("legend").prepend(...entries);
  for (const mark of ["knee", "corners"]) {
    const box = byId(`show-${mark}`);
    box.checked = true; // Firefox would keep its state over a reload
    box.addEventListener("change", () => {
      selection.shownMarks[mark] = box.checked;
      selection.update();
    });
  }
}

function legendEntry(set, index) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true });
  box.addEventListener("change", () => {
    selection.shownSets[index] = box.checked;
    selection.update();
  });
  const shape = element("span", shapeOf(index).sign);
  shape.style.color = set.colour;
  const count = element("span", "", "hint");
  selection.addEventListener("change", () => {
    const selected = selection.selected.filter((design) => setOf[design] === index);
    count.textContent = `${countText(selected.length)} of ${countText(set.size)}`;
  });
  const swatch = element("span", "", "swatch");
  swatch.style.borderColor = set.colour;
  const entry = element("label", "", "set");
  entry.append(box, swatch, shape, element("span", set.label), count);
  return entry;
}

function connectButtons(table) {
  byId("save").addEventListener("click", () => saveAsCsv(table.order));
  byId("clear").addEventListener("click", () => {
    selection.ranges.fill(FREE);
    selection.update();
  });
  const copy = byId("copy");
  const caption = copy.textContent;
  copy.addEventListener("click", () => {
    copy.textContent = copyText(byId("focus")) ? "Copied" : "Press Ctrl+C";
    setTimeout(() => (copy.textContent = caption), COPIED_SHOWS_FOR);
  });
}

function showSelection() {
  const count = selection.selected.length;
  byId("count").textContent = `${countText(count)} of ${countText(allDesigns.length)} designs`;
  byId("focus").value = selection.focusText();
  byId("save").disabled = count === 0;
  byId("remarks").textContent = remarks().join(" ");
}

function remarks() {
  const lines = ["Drag along an axis to select a range, and click the axis to free it."];
  if (selection.ranges.some(({ best }) => best !== null)) {
    lines.push("A focus takes only the worse end of a range.");
  }
  if (selection.ranges.some(({ worst }, k) => worst !== null && objectives[k].maximized)) {
    lines.push("pymoo minimises, so the limit of a maximised objective has its sign turned.");
  }
  return lines;
}

function showNotes() {
  const notes = [...data.notes];
  if (allDesigns.length > MOST_DRAWN) {
    notes.push(`The plots draw a sample of ${countText(MOST_DRAWN)} designs. Counts, table and saved file cover all.`);
  }
  if (columns.length > MOST_TABLE_COLUMNS) {
    notes.push(`The table shows the first ${MOST_TABLE_COLUMNS} columns. The saved file has all.`);
  }
  byId("notes").append(...notes.map((note) => element("li", note)));
}

showNotes();
addLegend();
const plots = [new ParallelPlot(), new ScatterPlot()];
connectButtons(new DesignTable());
selection.addEventListener("change", showSelection);
await Promise.all(plots.map((plot) => plot.start()));
selection.update();
document.body.dataset.ready = "true";
