// The legend, whose boxes show and hide the sets and the marks.

// `shown` returns the selection's record of what is shown, in which the box stands for `key`.
function connectBox(box, shown, key) {
  box.addEventListener("change", () => {
    shown()[key] = box.checked;
    selection.update();
  });
  selection.addEventListener("change", () => (box.checked = shown()[key]));
}

function legendEntry(set, index) {
  const box = Object.assign(element("input"), { type: "checkbox" });
  connectBox(box, () => selection.shownSets, index);
  const shape = element("span", shapeOf(set).sign);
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

function addLegend() {
  const sets = data.baseline === null ? data.sets : data.sets.slice(0, -1); // the baseline is shown as a mark
  if (sets.length > 1) byId("legend").prepend(...sets.map(legendEntry));
  byId("show-baseline").parentElement.hidden = data.baseline === null;
  for (const mark of LANDMARKS) connectBox(byId(`show-${mark}`), () => selection.shownMarks, mark);
}
