// Parallel coordinates: a line for each design, across the axes that the selection shows.

const MOST_TICKS_OF_AN_AXIS = 7;
const BRUSH_WIDTH = 14; // pixels
const TICK_OFFSET = 10; // pixels from the axis, clear of its brush
const MOST_SEGMENTS_IN_A_DRAG = 4000; // a canvas draws these within a frame or two, without a graphics card

// Lines fade and thin as they grow in number, so that a bundle shows its density. Chosen by eye.
const lineOpacity = (count) => clamp(5 / Math.sqrt(count), 0.05, 0.85);
const lineWidth = (count) => clamp(8 / Math.sqrt(count), 1, 2.5);
const markedLineOpacity = (count) => clamp(8 / count, 0.5, 1);

class ParallelPlot {
  row = new AxisRow((click) => this.pickLine(click)); // first, since it decides how much room the plot has
  scales = [];

  async start() {
    this.plot = await embedPlot("parallel");
    this.plot.model.y_range.setv({ start: -MARGIN, end: 1 + MARGIN });
    this.plot.model.on_event("tap", (tap) => this.pickLine(tap));
    selection.addEventListener("change", () => this.draw());
    selection.addEventListener("highlight", () => {
      this.plot.fill("hovered", this.linesOf(selection.marked("hovered")));
      this.drawPicks();
    });
    addEventListener("resize", () => {
      this.row.fitFields();
      this.drawBrushes();
    });
  }

  pickLine({ x, y }) {
    const left = clamp(Math.floor(x), 0, Math.max(selection.axes.length - 2, 0));
    const share = clamp(x - left, 0, 1);
    const pixelsPerHeight = byId("parallel-plot").clientHeight / (1 + 2 * MARGIN);
    const pixelsTo = (design) => {
      const [from, to = from] = this.lineOf(design).subarray(left);
      return Math.abs(from + share * (to - from) - y) * pixelsPerHeight;
    };
    pickNearest(pixelsTo);
  }

  draw() {
    this.row.show();
    const scales = selection.axes.map((axis) => axis.scale);
    if (!areEqual(scales, this.scales)) {
      this.scales = scales;
      this.drawAxes();
    }
    const mostInADrag = Math.floor(MOST_SEGMENTS_IN_A_DRAG / scales.length);
    const { selected, leftOut } = designsToDraw(selection.isDragging ? mostInADrag : MOST_DRAWN);
    const byCount = (style, designs) => designs.map(() => style(designs.length));
    this.plot.fill("leftOut", { ...this.linesOf(leftOut), alpha: byCount(lineOpacity, leftOut) });
    this.plot.fill("selected", {
      ...this.linesOf(selected),
      alpha: byCount(lineOpacity, selected),
      width: byCount(lineWidth, selected),
      colour: selected.map(colourOf),
    });
    for (const mark of LANDMARKS) {
      const designs = selection.marked(mark);
      const alpha = designs.map((design) => markOpacity(design) * markedLineOpacity(designs.length));
      this.plot.fill(mark, { ...this.linesOf(designs), alpha });
    }
    this.drawBrushes();
  }

  // The letters stand at different places along their lines, so that they seldom cover each other or a tick.
  drawPicks() {
    const { picked } = selection;
    const segments = Math.max(objectives.length - 1, 1);
    const betweenAxes = (x) => Math.floor(x) + 0.2 + 0.5 * (x % 1);
    const x = picked.map((_, place) => (selection.axes.length > 1 ? betweenAxes((segments * (place + 0.45)) / picked.length) : 0));
    const y = picked.map((design, place) => {
      const [from, to = from] = this.lineOf(design).subarray(Math.floor(x[place]));
      return from + (x[place] % 1) * (to - from || 0);
    });
    this.plot.fill("picked", { ...this.linesOf(picked), ...pickStyles(picked), x, y });
  }

  drawAxes() {
    this.positions = Float64Array.from(selection.axes.keys());
    this.lines = [];
    this.plot.model.x_range.setv({ start: -0.5, end: selection.axes.length - 0.5 });
    const ticks = { x: [], y: [], text: [], align: [], offset: [] };
    for (const [place, axis] of selection.axes.entries()) {
      const isOnTheRight = place === 0 && this.row.isCrowded; // on the left, the plot would cut them off
      for (const value of axis.ticks(MOST_TICKS_OF_AN_AXIS)) {
        ticks.x.push(place);
        ticks.y.push(axis.scale.heightOf(value));
        ticks.text.push(axis.tickText(value));
        ticks.align.push(isOnTheRight ? "left" : "right");
        ticks.offset.push(isOnTheRight ? TICK_OFFSET : -TICK_OFFSET);
      }
    }
    this.plot.fill("axes", { x: this.positions });
    this.plot.fill("ticks", ticks);
  }

  drawBrushes() {
    const { axes } = selection;
    const halfWidth = ((BRUSH_WIDTH / 2) * axes.length) / byId("parallel-plot").clientWidth;
    const boxes = [...selection.ranges].flatMap(([axis, { places }]) => {
      const ends = places?.map((place) => [place - 0.5, place + 0.5].map((value) => axis.scale.heightOf(value)));
      return (ends ?? [brushEnds(axis)]).map(([bottom, top]) => ({ x: axes.indexOf(axis), bottom, top }));
    });
    this.plot.fill("brushes", {
      left: boxes.map(({ x }) => x - halfWidth),
      right: boxes.map(({ x }) => x + halfWidth),
      bottom: boxes.map(({ bottom }) => bottom),
      top: boxes.map(({ top }) => top),
    });
  }

  lineOf(design) {
    this.lines[design] ??= Float64Array.from(selection.axes, (axis) => axis.heightOfDesign(design));
    return this.lines[design];
  }

  linesOf(designs) {
    return { xs: designs.map(() => this.positions), ys: designs.map((design) => this.lineOf(design)) };
  }
}
