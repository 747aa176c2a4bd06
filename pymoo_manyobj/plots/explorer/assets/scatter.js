// The scatter plot of two objectives. Better is always to the left and down.

const MOST_POINTS_IN_A_DRAG = 600;
const MOST_TICKS_OF_THE_SCATTER = 6;

// Sets differ in shape as well as in colour: Bokeh's name for each, and its sign in the legend.
const SHAPES = [
  { marker: "circle", sign: "●" },
  { marker: "triangle", sign: "▲" },
  { marker: "square", sign: "■" },
  { marker: "inverted_triangle", sign: "▼" },
];
const shapeOf = (set) => SHAPES[set % SHAPES.length];

// Points shrink as they grow in number. Chosen by eye.
const pointSize = (count) => clamp(110 / Math.sqrt(count), 3, 7);

class ScatterPlot {
  constructor() {
    this.menus = [byId("scatter-x"), byId("scatter-y")];
    for (const [place, menu] of this.menus.entries()) {
      menu.append(...objectives.map((objective) => element("option", objective.name)));
      menu.selectedIndex = Math.min(place, objectives.length - 1);
    }
  }

  async start() {
    this.plot = await embedPlot("scatter");
    this.setAxes();
    for (const menu of this.menus) {
      menu.addEventListener("change", () => {
        this.setAxes();
        this.draw();
        this.drawHighlight();
      });
    }
    this.plot.model.on_event("tap", (tap) => this.pickPoint(tap));
    this.plot.model.on_event("selectiongeometry", (event) => this.brushBox(event));
    selection.addEventListener("change", () => this.draw());
    selection.addEventListener("highlight", () => this.drawHighlight());
  }

  setAxes() {
    [this.across, this.up] = this.menus.map((menu) => objectives[menu.selectedIndex]);
    const { x_range, y_range, below, left } = this.plot.model;
    this.setAxis(below[0], x_range, this.across);
    this.setAxis(left[0], y_range, this.up);
  }

  setAxis(axis, range, objective) {
    const ticks = roundValues(objective, MOST_TICKS_OF_THE_SCATTER);
    range.setv({ start: objective.valueAt(-MARGIN), end: objective.valueAt(1 + MARGIN) });
    axis.ticker.ticks = ticks;
    axis.major_label_overrides = new Map(ticks.map((value) => [value, tickText(value)]));
  }

  // A box dragged here brushes both of its axes.
  brushBox({ geometry, final }) {
    if (!final || geometry.type !== "rect") return;
    const { across, up } = this;
    selection.brush(objectives.indexOf(across), across.heightOf(geometry.x0), across.heightOf(geometry.x1));
    selection.brush(objectives.indexOf(up), up.heightOf(geometry.y0), up.heightOf(geometry.y1));
    selection.update();
  }

  pickPoint({ x, y }) {
    const { inner_width, inner_height } = this.plot.model;
    const pixelsFrom = (value, objective, design, length) =>
      ((objective.heights[design] - objective.heightOf(value)) * length) / (1 + 2 * MARGIN);
    pickNearest((design) =>
      Math.hypot(pixelsFrom(x, this.across, design, inner_width), pixelsFrom(y, this.up, design, inner_height)),
    );
  }

  draw() {
    const { selected, leftOut } = designsToDraw(selection.isDragging ? MOST_POINTS_IN_A_DRAG : MOST_DRAWN);
    this.plot.fill("leftOut", this.shapedPointsOf(leftOut, pointSize(allDesigns.length)));
    const selectedPoints = this.shapedPointsOf(selected, pointSize(selection.selected.length));
    this.plot.fill("selected", { ...selectedPoints, colour: selected.map(colourOf) });
    for (const mark of ["corners", "knee"]) {
      const designs = selection.marked(mark);
      this.plot.fill(mark, { ...this.pointsOf(designs), alpha: designs.map(markOpacity) });
    }
  }

  drawHighlight() {
    this.plot.fill("picked", this.pointsOf(selection.highlighted()));
  }

  pointsOf(designs) {
    const valuesOf = (objective) => designs.map((design) => objective.values[design]);
    return { x: valuesOf(this.across), y: valuesOf(this.up) };
  }

  shapedPointsOf(designs, size) {
    const marker = designs.map((design) => shapeOf(setOf[design]).marker);
    return { ...this.pointsOf(designs), marker, size: designs.map(() => size) };
  }
}
