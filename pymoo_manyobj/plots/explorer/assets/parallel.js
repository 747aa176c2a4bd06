// Parallel coordinates: a line for each design, and a brush and a limit on each axis.

const NARROWEST_AXIS = 60; // pixels; with less room the plot scrolls
const MOST_UNCROWDED_AXES = 10;
const MOST_TICKS_OF_AN_AXIS = 7;
const BRUSH_WIDTH = 14; // pixels
const TICK_OFFSET = 10; // pixels from the axis, clear of its brush
const LEAST_DRAG = 3; // pixels; less is a click
const GRIP = 5; // pixels around the end of a brush that take hold of it
const MOST_SEGMENTS_IN_A_DRAG = 4000; // a canvas draws these within a frame or two, without a graphics card

// Lines fade and thin as they grow in number, so that a bundle shows its density. Chosen by eye.
const lineOpacity = (count) => clamp(5 / Math.sqrt(count), 0.05, 0.85);
const lineWidth = (count) => clamp(8 / Math.sqrt(count), 1, 2.5);
const markedLineOpacity = (count) => clamp(8 / count, 0.5, 1);

class ParallelPlot {
  positions = Float64Array.from(objectives.keys());
  lines = allDesigns.map((design) => Float64Array.from(objectives, ({ heights }) => heights[design]));

  // The headings come first, since they decide how much room the plot has.
  constructor() {
    this.isCrowded = objectives.length > MOST_UNCROWDED_AXES;
    byId("axes").classList.toggle("crowded", this.isCrowded);
    byId("axes").style.gridTemplateColumns = `repeat(${objectives.length}, minmax(${NARROWEST_AXIS}px, 1fr))`;
    this.limitInputs = objectives.map((objective, k) => this.addAxis(objective, k));
  }

  async start() {
    this.plot = await embedPlot("parallel");
    this.plot.model.x_range.setv({ start: -0.5, end: objectives.length - 0.5 });
    this.plot.model.y_range.setv({ start: -MARGIN, end: 1 + MARGIN });
    this.drawAxes();
    this.plot.model.on_event("tap", (tap) => this.pickLine(tap));
    selection.addEventListener("change", () => this.draw());
    selection.addEventListener("highlight", () => this.plot.fill("picked", this.linesOf(selection.highlighted())));
    addEventListener("resize", () => this.drawBrushes());
  }

  addAxis(objective, k) {
    const axis = byId("axis").content.firstElementChild.cloneNode(true);
    const direction = objective.maximized ? "higher is better" : "lower is better";
    const briefDirection = objective.maximized ? "max" : "min";
    axis.style.setProperty("--column", k + 1);
    axis.querySelector(".name").textContent = objective.name;
    axis.querySelector(".heading").title = `${objective.name}: ${direction}`;
    axis.querySelector(".direction").textContent = this.isCrowded ? briefDirection : direction;
    axis.querySelector(".relation").textContent = objective.maximized ? "≥" : "≤";
    const track = axis.querySelector(".track");
    track.addEventListener("pointerdown", (press) => this.startDrag(k, track, press));
    const input = axis.querySelector("input");
    input.setAttribute("aria-label", `Worst acceptable ${objective.name}`);
    input.addEventListener("input", () => input.setCustomValidity(""));
    input.addEventListener("change", () => this.readLimit(k, input));
    byId("axes").append(axis);
    return input;
  }

  readLimit(k, input) {
    const text = input.value.trim().replace("−", "-");
    const worst = text === "" ? null : Number(text);
    if (worst !== null && !Number.isFinite(worst)) {
      input.setCustomValidity("Type a number such as 70000, 0.25 or 2e6, or nothing.");
      input.reportValidity();
      return;
    }
    selection.ranges[k] = { best: null, worst };
    selection.update();
  }

  startDrag(k, track, press) {
    if (press.button !== 0) return;
    const box = track.getBoundingClientRect();
    const heightPerPixel = (1 + 2 * MARGIN) / box.height;
    const heightAt = (event) => (box.bottom - event.clientY) * heightPerPixel - MARGIN;
    const endsAt = this.dragRule(k, heightAt(press), GRIP * heightPerPixel);
    let hasMoved = false;
    track.setPointerCapture(press.pointerId);
    track.onpointermove = (move) => {
      hasMoved ||= Math.abs(move.clientY - press.clientY) >= LEAST_DRAG;
      if (!hasMoved) return;
      selection.brush(k, ...endsAt(clamp(heightAt(move), -MARGIN, 1 + MARGIN)));
      selection.update({ isDragging: true });
    };
    track.onlostpointercapture = () => {
      track.onpointermove = null;
      if (!hasMoved) selection.ranges[k] = FREE;
      selection.update();
    };
  }

  // How the ends of the brush follow the pointer, which depends on where it took hold.
  dragRule(k, start, grip) {
    const ends = this.brushEnds(k);
    if (ends !== null) {
      const [bottom, top] = ends;
      const { best, worst } = selection.ranges[k];
      if (Math.abs(start - top) <= grip) return (height) => [bottom, height];
      if (Math.abs(start - bottom) <= grip) return (height) => [height, top];
      if (best !== null && worst !== null && bottom < start && start < top) {
        return (height) => [bottom + height - start, top + height - start];
      }
    }
    return (height) => [start, height];
  }

  // The heights of the bottom and the top of an axis's brush, or null if it has none.
  brushEnds(k) {
    const { best, worst } = selection.ranges[k];
    if (best === null && worst === null) return null;
    const [lowest, highest] = [-MARGIN / 2, 1 + MARGIN / 2];
    const heightOf = (value) => clamp(objectives[k].heightOf(value), lowest, highest);
    return [best === null ? lowest : heightOf(best), worst === null ? highest : heightOf(worst)];
  }

  pickLine({ x, y }) {
    const left = clamp(Math.floor(x), 0, Math.max(objectives.length - 2, 0));
    const share = clamp(x - left, 0, 1);
    const pixelsPerHeight = byId("parallel-plot").clientHeight / (1 + 2 * MARGIN);
    pickNearest((design) => {
      const [from, to] = this.lines[design].subarray(left);
      return Math.abs(from + share * (to - from) - y) * pixelsPerHeight;
    });
  }

  drawAxes() {
    const ticks = { x: [], y: [], text: [], align: [], offset: [] };
    for (const [k, objective] of objectives.entries()) {
      const isOnTheRight = k === 0 && this.isCrowded; // on the left, the plot would cut them off
      for (const value of roundValues(objective, MOST_TICKS_OF_AN_AXIS)) {
        ticks.x.push(k);
        ticks.y.push(objective.heightOf(value));
        ticks.text.push(tickText(value));
        ticks.align.push(isOnTheRight ? "left" : "right");
        ticks.offset.push(isOnTheRight ? TICK_OFFSET : -TICK_OFFSET);
      }
    }
    this.plot.fill("axes", { x: this.positions });
    this.plot.fill("ticks", ticks);
  }

  draw() {
    const mostInADrag = Math.floor(MOST_SEGMENTS_IN_A_DRAG / objectives.length);
    const { selected, leftOut } = designsToDraw(selection.isDragging ? mostInADrag : MOST_DRAWN);
    const byCount = (style, designs) => designs.map(() => style(designs.length));
    this.plot.fill("leftOut", { ...this.linesOf(leftOut), alpha: byCount(lineOpacity, leftOut) });
    this.plot.fill("selected", {
      ...this.linesOf(selected),
      alpha: byCount(lineOpacity, selected),
      width: byCount(lineWidth, selected),
      colour: selected.map(colourOf),
    });
    for (const mark of ["corners", "knee"]) {
      const designs = selection.marked(mark);
      const alpha = designs.map((design) => markOpacity(design) * markedLineOpacity(designs.length));
      this.plot.fill(mark, { ...this.linesOf(designs), alpha });
    }
    this.drawBrushes();
    for (const [k, input] of this.limitInputs.entries()) {
      input.value = selection.ranges[k].worst ?? "";
      input.setCustomValidity("");
    }
  }

  drawBrushes() {
    const pixelsPerAxis = byId("parallel-plot").clientWidth / objectives.length;
    const halfWidth = BRUSH_WIDTH / 2 / pixelsPerAxis;
    const brushed = [...objectives.keys()].filter((k) => this.brushEnds(k) !== null);
    this.plot.fill("brushes", {
      left: brushed.map((k) => k - halfWidth),
      right: brushed.map((k) => k + halfWidth),
      bottom: brushed.map((k) => this.brushEnds(k)[0]),
      top: brushed.map((k) => this.brushEnds(k)[1]),
    });
  }

  linesOf(designs) {
    return { xs: designs.map(() => this.positions), ys: designs.map((design) => this.lines[design]) };
  }
}
