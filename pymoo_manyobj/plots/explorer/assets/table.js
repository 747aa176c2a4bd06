// The sortable table of the selected designs. Only the rows near the visible ones exist.

const ROW_HEIGHT = 22; // pixels
const ROWS_BEYOND_VIEW = 20; // above it and below it
const MOST_HELD = 0.45; // of the width, for the columns that do not scroll
const MOST_TABLE_COLUMNS = 200; // a browser lays out more too slowly; the saved file has them all

const collator = new Intl.Collator("en", { numeric: true }); // "design 9" comes before "design 10"

// Numbers come before text, and empty cells last in either direction.
function compareCells(a, b, direction) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
}

class DesignTable {
  box = byId("table");
  body = this.box.querySelector("tbody");
  order = []; // the selected designs, sorted
  rows = new Map(); // of the designs that have one
  first = 0; // the place in `order` of the first of those
  current = null; // the design at which the keys are
  picked = [];

  constructor() {
    this.columns = columns.slice(0, MOST_TABLE_COLUMNS).map((column) => this.addColumn(column));
    this.body.style.setProperty("--row-height", `${ROW_HEIGHT}px`);
    selection.addEventListener("change", () => selection.isDragging || this.draw());
    selection.addEventListener("pick", () => this.showPicks());
    this.box.addEventListener("scroll", () => this.fillView());
    this.box.addEventListener("keydown", (press) => this.takeKey(press));
    this.box.addEventListener("pointerup", (release) => this.release(release));
    new ResizeObserver(() => {
      this.fillView();
      this.showCurrent();
    }).observe(this.box);
    this.body.addEventListener("mouseleave", () => selection.hover(null));
  }

  addColumn(column) {
    const alignment = column.values.some((value) => typeof value === "string") ? "text" : "";
    const heading = element("th", "", alignment);
    const button = element("button");
    button.append(...breakable(column.heading));
    heading.classList.toggle("objective", objectives.includes(column));
    heading.classList.toggle("long", column.heading.length > LONGEST_SHORT_NAME);
    heading.append(button);
    button.addEventListener("click", () => this.sortBy(column));
    this.box.querySelector("thead tr").append(heading);
    return { column, heading, alignment };
  }

  // The first click puts the best first, and the next one the worst.
  sortBy(column) {
    const { sorting } = selection;
    selection.sorting = { column, direction: column === sorting.column ? -sorting.direction : (column.sign ?? 1) };
    selection.update();
  }

  draw() {
    const { column: sortedBy, direction } = selection.sorting;
    const { numbers } = sortedBy;
    const order = [...selection.selected].sort((a, b) => compareCells(numbers[a], numbers[b], direction) || a - b);
    for (const { column, heading } of this.columns) {
      const way = direction > 0 ? "ascending" : "descending";
      heading.setAttribute("aria-sort", column === sortedBy ? way : "none");
    }
    if (!areEqual(order, this.order)) {
      this.order = order;
      this.box.scrollTop = 0;
      this.makeRows(0);
    }
    this.showPicks();
  }

  // How many rows fit under the headings.
  rowsInView() {
    return Math.max((this.box.clientHeight - this.box.querySelector("thead").offsetHeight) / ROW_HEIGHT, 1);
  }

  fillView() {
    const top = Math.floor(this.box.scrollTop / ROW_HEIGHT);
    const bottom = Math.min(top + Math.ceil(this.rowsInView()) + 1, this.order.length);
    if (top < this.first || bottom > this.first + this.rows.size) this.makeRows(top);
  }

  makeRows(top) {
    this.first = Math.max(top - ROWS_BEYOND_VIEW, 0);
    const designs = this.order.slice(this.first, this.first + Math.ceil(this.rowsInView()) + 2 * ROWS_BEYOND_VIEW);
    this.rows = new Map(designs.map((design) => [design, this.rowOf(design)]));
    this.body.style.setProperty("--rows-above", this.first);
    this.body.style.setProperty("--rows-below", this.order.length - this.first - designs.length);
    this.body.replaceChildren(...this.rows.values());
    this.markRows();
  }

  rowOf(design) {
    const row = element("tr");
    for (const { column, alignment } of this.columns) {
      const cell = element("td", column.format(column.values[design]), alignment);
      cell.title = column.values[design] ?? "";
      if (column === setColumn) cell.style.boxShadow = `inset 4px 0 ${colourOf(design)}`;
      row.append(cell);
    }
    row.addEventListener("mousemove", () => selection.hover(design));
    row.addEventListener("pointerdown", ({ button, clientX: x, clientY: y }) => {
      this.pressed = button === 0 ? { design, x, y } : null;
    });
    return row;
  }

  markRows() {
    for (const [design, row] of this.rows) {
      const isPicked = selection.picks.includes(design);
      row.classList.toggle("picked", isPicked);
      row.classList.toggle("current", design === this.current);
      row.setAttribute("aria-selected", isPicked);
      row.style.setProperty("--pick", isPicked ? pickColourOf(design) : "");
      const { dataset } = row.cells[columns.indexOf(rowColumn)];
      if (isPicked) dataset.letter = letterOf(design);
      else delete dataset.letter;
    }
    this.holdLeadingColumns();
  }

  // The row's number stays in view, and its set and its name do while they leave room for the rest.
  holdLeadingColumns() {
    let left = 0;
    for (const [place, { column, heading }] of this.columns.slice(0, leadingColumns.length + 1).entries()) {
      const width = heading.getBoundingClientRect().width;
      const hasRoom = left + width < MOST_HELD * this.box.clientWidth;
      const isHeld = column === rowColumn || (hasRoom && [setColumn, ...nameColumns].includes(column));
      for (const cell of [heading, ...[...this.rows.values()].map((row) => row.cells[place])]) {
        cell.classList.toggle("leading", isHeld);
        cell.style.setProperty("--left", `${left}px`);
      }
      if (isHeld) left += width;
    }
  }

  showPicks() {
    this.current = selection.picked.find((design) => !this.picked.includes(design)) ?? this.current;
    this.picked = selection.picked;
    this.showCurrent();
  }

  // The table scrolls, as little as it can, to the latest pick or to where the keys have gone.
  showCurrent() {
    this.markRows();
    const place = this.order.indexOf(this.current);
    if (place < 0) return;
    const lowest = (place + 1 - this.rowsInView()) * ROW_HEIGHT;
    this.box.scrollTop = clamp(this.box.scrollTop, Math.ceil(lowest), place * ROW_HEIGHT);
    this.fillView();
  }

  // Not on "click": the press may enter a limit that was being typed, which replaces the rows before the release.
  release(event) {
    const { design, x, y } = this.pressed ?? {};
    this.pressed = null;
    if (!(Math.hypot(event.clientX - x, event.clientY - y) < CLICK_REACH)) return;
    this.current = design;
    selection.pick(design);
  }

  takeKey(press) {
    const page = Math.floor(this.rowsInView());
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity };
    const picks = ["Enter", " "].includes(press.key) && press.target === this.box;
    if (!(picks || press.key in steps) || this.order.length === 0) return;
    press.preventDefault();
    const place = this.order.indexOf(this.current);
    this.current = this.order[clamp(place + (steps[press.key] ?? 0), 0, this.order.length - 1)];
    if (picks) selection.pick(this.current);
    selection.hover(this.current);
    this.showCurrent();
  }
}
