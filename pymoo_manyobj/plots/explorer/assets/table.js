// The sortable table of the selected designs. It makes rows only as the reader scrolls to them.

const ROWS_AT_A_TIME = 25;
const MOST_TABLE_COLUMNS = 200; // a browser lays out more too slowly; the saved file has them all
const MORE_ROWS_WITHIN = 300; // pixels from the end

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
  sortedBy = markColumn; // the knee first, then the corners
  direction = -1;
  order = []; // the selected designs, sorted
  listed = []; // those that have a row

  constructor() {
    this.columns = columns.slice(0, MOST_TABLE_COLUMNS).map((column) => this.addColumn(column));
    selection.addEventListener("change", () => selection.isDragging || this.draw());
    selection.addEventListener("pick", () => this.showPicked());
    this.box.addEventListener("scroll", () => this.fillView());
    addEventListener("resize", () => this.fillView());
    this.body.addEventListener("mouseleave", () => selection.hover(null));
  }

  addColumn(column) {
    const alignment = column.values.some((value) => typeof value === "string") ? "text" : "";
    const heading = element("th", "", alignment);
    const button = element("button", column.name);
    heading.classList.toggle("objective", column instanceof Objective);
    heading.append(button);
    button.addEventListener("click", () => this.sortBy(column));
    this.box.querySelector("thead tr").append(heading);
    return { column, heading, alignment, format: cellFormat(column.values) };
  }

  // The first click puts the best first, and the next one the worst.
  sortBy(column) {
    this.direction = column === this.sortedBy ? -this.direction : (column.sign ?? 1);
    this.sortedBy = column;
    this.draw();
  }

  draw() {
    const { values } = this.sortedBy;
    this.order = [...selection.selected].sort((a, b) => compareCells(values[a], values[b], this.direction) || a - b);
    for (const { column, heading } of this.columns) {
      const way = this.direction > 0 ? "ascending" : "descending";
      heading.setAttribute("aria-sort", column === this.sortedBy ? way : "none");
    }
    this.list(this.order);
  }

  list(designs) {
    this.listed = designs;
    this.body.replaceChildren();
    this.box.scrollTop = 0;
    this.fillView();
  }

  fillView() {
    const isNearEnd = () => this.box.scrollHeight - this.box.scrollTop - this.box.clientHeight < MORE_ROWS_WITHIN;
    while (this.body.rows.length < this.listed.length && isNearEnd()) {
      const start = this.body.rows.length;
      this.body.append(...this.listed.slice(start, start + ROWS_AT_A_TIME).map((design) => this.rowOf(design)));
    }
  }

  rowOf(design) {
    const row = element("tr", "", design === selection.picked ? "picked" : "");
    for (const { column, alignment, format } of this.columns) {
      const cell = element("td", format(column.values[design]), alignment);
      cell.title = column.values[design] ?? "";
      if (column === setColumn) cell.style.boxShadow = `inset 4px 0 ${colourOf(design)}`;
      row.append(cell);
    }
    row.addEventListener("mousemove", () => selection.hovered === design || selection.hover(design));
    row.addEventListener("click", () => selection.pick(selection.picked === design ? null : design));
    return row;
  }

  // A design that was picked in a plot may lie thousands of rows down, so it is brought to the top.
  showPicked() {
    const { picked } = selection;
    if (picked !== null && this.listed.indexOf(picked) >= this.body.rows.length) {
      this.list([picked, ...this.order.filter((design) => design !== picked)]);
    }
    this.body.querySelector(".picked")?.classList.remove("picked");
    const row = this.body.rows[this.listed.indexOf(picked)];
    row?.classList.add("picked");
    row?.scrollIntoView({ block: "nearest" });
  }
}
