// The selection as text, for the link, for a saved copy of the page, and for undoing.

const keysOf = (axes) => axes.map((axis) => axis.key);

function viewText() {
  const { ranges, axes, shownSets, shownMarks, scatterAxes, sorting, picks } = selection;
  return JSON.stringify({
    limits: [...ranges].map(([axis, { low, high, places }]) => [axis.key, low, high, ...(places ?? [])]),
    picks,
    of: data.fingerprint,
    axes: keysOf(axes.slice(objectives.length)),
    log: keysOf(allAxes.filter((axis) => axis.scale.isLog)),
    hiddenSets: data.sets.filter((_, set) => !shownSets[set]).map((set) => set.label),
    hiddenMarks: Object.keys(shownMarks).filter((mark) => !shownMarks[mark]),
    scatter: keysOf(scatterAxes),
    sort: [sorting.column.key, sorting.direction],
  });
}

// Returns whether all of the view fits this page. A link that was cut short throws, and changes nothing.
function restoreView(text) {
  const view = JSON.parse(text);
  const axesOf = (keys) => keys.map((key) => columnByKey.get(key)).filter((axis) => axis instanceof Axis);
  const endOf = (value) => (Number.isFinite(value) ? value : null);
  const ranges = new Map();
  for (const [key, low, high, ...places] of view.limits) {
    for (const axis of axesOf([key])) {
      ranges.set(axis, { low: endOf(low), high: endOf(high), places: places.length > 0 ? places : undefined });
    }
  }
  const fits = (design) => design === null || allDesigns[design] === design;
  const picks = view.of === data.fingerprint ? view.picks.filter(fits).slice(0, data.mostPicks) : [];
  const logAxes = axesOf(view.log);
  const scatterAxes = axesOf(view.scatter);
  const [sortKey, direction] = view.sort;
  Object.assign(selection, {
    ranges,
    picks,
    axes: [...new Set([...objectives, ...axesOf(view.axes), ...ranges.keys()])],
    shownSets: data.sets.map((set) => !view.hiddenSets.includes(set.label)),
    shownMarks: Object.fromEntries(LANDMARKS.map((mark) => [mark, !view.hiddenMarks.includes(mark)])),
    scatterAxes: scatterAxes.length === 2 ? scatterAxes : selection.scatterAxes,
    sorting: { column: columnByKey.get(sortKey) ?? markColumn, direction: direction > 0 ? 1 : -1 },
  });
  for (const axis of allAxes) axis.setLog(logAxes.includes(axis));
  selection.update();
  return ranges.size === view.limits.length && picks.length === view.picks.length;
}
