// What stands on each axis of the parallel coordinates: its heading, its track for a brush, and its limit.

const NARROWEST_AXIS = 60; // pixels; with less room the plot scrolls
const NARROWEST_WIDE_AXIS = 92; // for a word of a dozen letters
const LONGEST_SHORT_NAME = 16; // characters
const MOST_UNCROWDED_AXES = 8;

class AxisRow {
  box = byId("axes");
  axes = [];
  controls = [];

  // `onClick` gets a click on a track, as a place in the plot.
  constructor(onClick) {
    this.onClick = onClick;
    const menu = byId("add-axis");
    menu.append(...allAxes.slice(objectives.length).map((axis) => new Option(axis.heading, axis.key)));
    menu.hidden = allAxes.length === objectives.length;
    menu.addEventListener("change", () => {
      selection.showAxis(columnByKey.get(menu.value));
      menu.selectedIndex = 0;
      selection.update();
    });
    this.layOut();
  }

  show() {
    if (!areEqual(this.axes, selection.axes)) this.layOut();
    for (const { axis, field, logButton } of this.controls) {
      field.show();
      logButton.setAttribute("aria-pressed", axis.scale.isLog);
    }
    this.fitFields();
  }

  // No field may cut off a digit. The axes move apart for a long one, but never under the pointer.
  fitFields() {
    const setWidth = (width) => {
      this.box.style.gridTemplateColumns = `repeat(${this.axes.length}, minmax(${width}px, 1fr))`;
    };
    if (!selection.isDragging) setWidth(this.narrowest);
    const lacking = Math.max(...this.controls.map(({ field }) => field.fit()));
    if (lacking > 0 && !selection.isDragging) setWidth(this.box.querySelector(".limit").offsetWidth + lacking);
  }

  layOut() {
    this.axes = selection.axes;
    this.isCrowded = this.axes.length > MOST_UNCROWDED_AXES;
    const hasLongName = this.axes.some((axis) => axis.heading.length > LONGEST_SHORT_NAME);
    this.narrowest = hasLongName ? NARROWEST_WIDE_AXIS : NARROWEST_AXIS;
    this.box.classList.toggle("crowded", this.isCrowded);
    for (const old of this.box.querySelectorAll(".axis")) old.remove();
    this.controls = this.axes.map((axis, place) => this.add(axis, place));
    this.fitFields();
    for (const option of [...byId("add-axis").options].slice(1)) {
      option.disabled = this.axes.includes(columnByKey.get(option.value));
    }
  }

  add(axis, place) {
    const box = byId("axis").content.firstElementChild.cloneNode(true);
    box.style.setProperty("--column", place + 1);
    box.classList.toggle("other", !axis.isObjective);
    box.querySelector(".name").append(...breakable(axis.heading));
    box.querySelector(".direction").textContent = this.directionOf(axis);

    const logButton = box.querySelector(".log");
    logButton.hidden = !axis.canBeLog;
    logButton.setAttribute("aria-label", `Logarithmic scale for ${axis.heading}`);
    logButton.addEventListener("click", () => {
      axis.setLog(!axis.scale.isLog);
      selection.update();
    });
    const hideButton = box.querySelector(".hide");
    hideButton.hidden = axis.isObjective;
    hideButton.setAttribute("aria-label", `Hide the axis of ${axis.heading}`);
    hideButton.addEventListener("click", () => {
      selection.hideAxis(axis);
      selection.update();
      byId("add-axis").focus();
    });
    const track = box.querySelector(".track");
    track.addEventListener("pointerdown", (press) => {
      startDrag(axis, track, press, (y) => this.onClick({ x: this.placeAt(press), y }));
    });
    this.box.append(box);
    const Field = axis instanceof OptionAxis ? OptionField : LimitField;
    return { axis, logButton, field: new Field(axis, box.querySelector(".limit")) };
  }

  directionOf(axis) {
    if (!axis.isObjective) return this.isCrowded ? "" : "no objective";
    if (axis.target) return `target ${[...new Set(axis.target)].join(" to ")}`;
    if (this.isCrowded) return axis.maximized ? "max" : "min";
    return axis.maximized ? "higher is better" : "lower is better";
  }

  // In the plot, the axes stand at 0, 1, 2 and so on.
  placeAt({ clientX }) {
    const { left, width } = byId("parallel-plot").getBoundingClientRect();
    return ((clientX - left) / width) * this.axes.length - 0.5;
  }
}
