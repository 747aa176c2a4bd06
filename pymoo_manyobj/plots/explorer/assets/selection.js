// What the user has chosen. Every view changes it through these methods, and hears of every change.

// The ends of a range are values of the objective. null leaves that end open.
const FREE = Object.freeze({ best: null, worst: null });

class Selection extends EventTarget {
  ranges = objectives.map(() => FREE);
  shownSets = data.sets.map(() => true);
  shownMarks = { knee: true, corners: true };
  isDragging = false; // views may then draw less, to keep up with the pointer
  picked = null; // the design that was clicked
  hovered = null;
  selected = drawingOrder;
  leftOut = [];

  isShown(design) {
    return this.shownSets[setOf[design]];
  }

  isInRange(design) {
    return this.ranges.every(({ best, worst }, k) => {
      const { sign, values } = objectives[k];
      const isTooBad = worst !== null && sign * values[design] > sign * worst;
      const isTooGood = best !== null && sign * values[design] < sign * best;
      return !isTooBad && !isTooGood;
    });
  }

  // The range between two heights on an axis. An end that reaches past the last design is left open.
  brush(k, oneHeight, otherHeight) {
    const lower = Math.min(oneHeight, otherHeight);
    const upper = Math.max(oneHeight, otherHeight);
    const best = lower <= 0 ? null : objectives[k].roundValueAt(lower);
    const worst = upper >= 1 ? null : objectives[k].roundValueAt(upper);
    this.ranges[k] = { best, worst };
  }

  // The limits as an algorithm takes them: the worst value of each objective, as the problem returns it.
  focusText() {
    const limits = this.ranges.map(({ worst }, k) => (worst === null ? "None" : objectives[k].sign * worst));
    return `focus=[${limits.join(", ")}]`;
  }

  // Call this after a change of `ranges`, `shownSets` or `shownMarks`.
  update({ isDragging = false } = {}) {
    this.isDragging = isDragging;
    this.selected = [];
    this.leftOut = [];
    for (const design of drawingOrder) {
      if (this.isShown(design)) (this.isInRange(design) ? this.selected : this.leftOut).push(design);
    }
    if (!this.selected.includes(this.picked)) this.pick(null);
    this.dispatchEvent(new Event("change"));
  }

  pick(design) {
    this.picked = design;
    this.dispatchEvent(new Event("pick"));
    this.hover(null);
  }

  hover(design) {
    this.hovered = design;
    this.dispatchEvent(new Event("highlight"));
  }

  highlighted() {
    const design = this.hovered ?? this.picked;
    return design === null ? [] : [design];
  }

  // The shown designs with a mark: "knee" or "corners".
  marked(mark) {
    const designs = mark === "knee" ? [data.knee] : data.corners;
    return this.shownMarks[mark] ? designs.filter((design) => this.isShown(design)) : [];
  }
}

const selection = new Selection();
