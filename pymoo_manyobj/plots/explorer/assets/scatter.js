// The scatter plot of two columns. It is drawn in their axes' heights, so better is to the left and down.

const MOST_POINTS_IN_A_DRAG = 600;
const MOST_TICKS_OF_THE_SCATTER = 6;

// Points shrink as they grow in number. Chosen by eye.
const pointSize = (count) => clamp(110 / Math.sqrt(count), 3, 7);

class ScatterPlot {
  menus = [byId("scatter-x"), byId("scatter-y")];
  scales = [];

  async start() {
    this.plot = await embedPlot("scatter");
    const { x_range, y_range, below, left } = this.plot.model;
    this.sides = [
      { range: x_range, ruler: below[0] },
      { range: y_range, ruler: left[0] },
    ];
    for (const [side, menu] of this.menus.entries()) {
      menu.append(...allAxes.map((axis) => element("option", axis.heading)));
      menu.addEventListener("change", () => {
        selection.scatterAxes[side] = allAxes[menu.selectedIndex];
        selection.update();
      });
      this.sides[side].range.change.connect(() => this.drawTicks(side)); // Bokeh's tools zoom and pan
    }
    this.plot.model.on_event("tap", (tap) => this.pickPoint(tap));
    this.plot.model.on_event("selectiongeometry", (event) => this.brushBox(event));
    selection.addEventListener("change", () => this.draw());
    selection.addEventListener("highlight", () => {
      this.plot.fill("hovered", this.pointsOf(selection.marked("hovered")));
      this.plot.fill("picked", { ...this.pointsOf(selection.picked), ...pickStyles(selection.picked) });
    });
  }

  // A side keeps its zoom until it gets another column or scale.
  drawSide(side) {
    const axis = selection.scatterAxes[side];
    if (axis.scale === this.scales[side]) return;
    this.scales[side] = axis.scale;
    this.menus[side].selectedIndex = allAxes.indexOf(axis);
    const [start, end] = [-MARGIN, 1 + MARGIN];
    this.sides[side].range.setv({ start, end, reset_start: start, reset_end: end });
    this.drawTicks(side);
  }

  drawTicks(side) {
    const axis = selection.scatterAxes[side];
    const { range, ruler } = this.sides[side];
    const values = axis.ticks(MOST_TICKS_OF_THE_SCATTER, range.start, range.end);
    const labels = new Map(values.map((value) => [axis.scale.heightOf(value), axis.tickText(value)]));
    ruler.ticker.ticks = [...labels.keys()];
    ruler.major_label_overrides = labels;
  }

  // A box dragged here brushes both of its axes.
  brushBox({ geometry, final }) {
    if (!final || geometry.type !== "rect") return;
    const [across, up] = selection.scatterAxes;
    selection.brush(across, geometry.x0, geometry.x1);
    selection.brush(up, geometry.y0, geometry.y1);
    for (const axis of selection.ranges.keys()) selection.showAxis(axis);
    selection.update();
  }

  pickPoint({ x, y }) {
    const { inner_width, inner_height, x_range, y_range } = this.plot.model;
    const [across, up] = selection.scatterAxes;
    const pixelsTo = (design) =>
      Math.hypot(
        ((across.heightOfDesign(design) - x) * inner_width) / (x_range.end - x_range.start),
        ((up.heightOfDesign(design) - y) * inner_height) / (y_range.end - y_range.start),
      );
    pickNearest(pixelsTo);
  }

  draw() {
    for (const side of this.sides.keys()) this.drawSide(side);
    byId("scatter-hint").hidden = !selection.scatterAxes.every((axis) => axis.isObjective && !axis.target);
    const { selected, leftOut } = designsToDraw(selection.isDragging ? MOST_POINTS_IN_A_DRAG : MOST_DRAWN);
    this.plot.fill("leftOut", this.shapedPointsOf(leftOut, pointSize(allDesigns.length)));
    const selectedPoints = this.shapedPointsOf(selected, pointSize(selection.selected.length));
    this.plot.fill("selected", { ...selectedPoints, colour: selected.map(colourOf) });
    for (const mark of LANDMARKS) {
      const designs = selection.marked(mark);
      this.plot.fill(mark, { ...this.pointsOf(designs), alpha: designs.map(markOpacity) });
    }
  }

  pointsOf(designs) {
    const [x, y] = selection.scatterAxes.map((axis) => designs.map((design) => axis.heightOfDesign(design)));
    return { x, y };
  }

  shapedPointsOf(designs, size) {
    const marker = designs.map((design) => shapeOf(data.sets[setOf[design]]).marker);
    return { ...this.pointsOf(designs), marker, size: designs.map(() => size) };
  }
}
