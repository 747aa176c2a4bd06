// What the user has chosen. Every view changes it through these methods, and hears of every change.

// The ends of a range are values of its axis. null leaves that end open.
const FREE = Object.freeze({ low: null, high: null });

function isWithin(value, { low, high, places }) {
  if (typeof value !== "number" || value < (low ?? -Infinity) || value > (high ?? Infinity)) return false;
  return places?.includes(value) ?? true;
}

class Selection extends EventTarget {
  ranges = new Map(); // of the axes that have one
  axes = [...objectives, ...others.filter((_, place) => data.others[place].isAxis)];
  shownSets = data.sets.map(() => true);
  shownMarks = { knee: true, corners: true, baseline: true };
  scatterAxes = [this.axes[0], this.axes[1] ?? this.axes[0]];
  sorting = { column: markColumn, direction: -1 }; // the knee first, then the corners
  picks = data.picks; // a design for each letter, or null for one that is free again
  hovered = null;
  isDragging = false; // views may then draw less, to keep up with the pointer
  selected = drawingOrder;
  leftOut = [];

  isShown(design) {
    return this.shownSets[setOf[design]];
  }

  isInRange(design) {
    for (const [axis, range] of this.ranges) if (!isWithin(axis.numbers[design], range)) return false;
    return true;
  }

  limitsBrokenBy(design) {
    return [...this.ranges].filter(([axis, range]) => !isWithin(axis.numbers[design], range)).map(([axis]) => axis);
  }

  get picked() {
    return this.picks.filter((design) => design !== null);
  }

  rangeOf(axis) {
    return this.ranges.get(axis) ?? FREE;
  }

  // The values at the bottom and the top of an axis's range. Of an objective, the better and the worse end.
  endsOf(axis) {
    const { low, high } = this.rangeOf(axis);
    return axis.maximized ? [high, low] : [low, high];
  }

  setRange(axis, range) {
    if (range.low === null && range.high === null) this.ranges.delete(axis);
    else this.ranges.set(axis, range);
  }

  brush(axis, oneHeight, otherHeight) {
    this.setRange(axis, axis.rangeBetween(...extent([oneHeight, otherHeight])));
  }

  showAxis(axis) {
    if (!this.axes.includes(axis)) this.axes = [...this.axes, axis];
  }

  // Its limit goes with it, since nothing would show that limit.
  hideAxis(axis) {
    this.axes = this.axes.filter((other) => other !== axis);
    this.ranges.delete(axis);
  }

  // Call this after a change of anything but `picks` and `hovered`.
  update({ isDragging = false } = {}) {
    this.isDragging = isDragging;
    this.selected = [];
    this.leftOut = [];
    for (const design of drawingOrder) {
      if (this.isShown(design)) (this.isInRange(design) ? this.selected : this.leftOut).push(design);
    }
    this.hovered = null;
    this.announce("change", "highlight");
  }

  // A design that is picked again is let go. The others keep their letters.
  pick(design) {
    const picks = [...this.picks, null];
    const wasPicked = picks.includes(design);
    if (!wasPicked && this.picked.length === data.mostPicks) {
      say(`A shortlist holds ${data.mostPicks} designs: click one of them to let it go.`);
      return;
    }
    picks[picks.indexOf(wasPicked ? design : null)] = wasPicked ? null : design;
    this.setPicks(picks);
  }

  setPicks(picks) {
    this.picks = picks.slice(0, picks.findLastIndex((design) => design !== null) + 1);
    this.announce("pick", "highlight");
  }

  hover(design) {
    if (design === this.hovered) return;
    this.hovered = design;
    this.announce("highlight");
  }

  // The designs to draw as "knee", "corners", "baseline", "picked" or "hovered". No limit hides a pick.
  marked(mark) {
    if (mark === "hovered") return this.hovered === null ? [] : [this.hovered];
    if (mark === "picked") return this.picked;
    const designs = mark === "corners" ? data.corners : [data[mark]].filter((design) => design !== null);
    return this.shownMarks[mark] ? designs.filter((design) => this.isShown(design)) : [];
  }

  announce(...events) {
    for (const name of events) this.dispatchEvent(new Event(name));
  }
}

const selection = new Selection();
