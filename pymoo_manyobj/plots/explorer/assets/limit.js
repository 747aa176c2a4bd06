// The field under an axis, which shows its range and takes a typed one.

const NUDGE = 0.02; // of the axis, for an arrow key
const SMALLEST_TYPE = 10; // pixels
const FIELD_PADDING = 6;
const RELATION = /^(<=?|>=?|=<|=>|≤|≥|at most|at least|max|min)\s*/i;
const BETWEEN = /\s+to\s+|\s*(?:\.{2,3}|…)\s*|\s+[-–]\s+|(?<=\d)–/i;

// The range that the text means, or null. A bare number is the `end` that the field shows.
function readRange(text, axis, end) {
  const relation = text.match(RELATION);
  const values = text.slice(relation?.[0].length).split(BETWEEN).map((part) => readNumber(part, axis));
  if (values.includes(null) || values.length > (relation ? 1 : 2)) return null;
  if (values.length === 2) return { low: Math.min(...values), high: Math.max(...values) };
  if (relation) end = /[>≥]|least|min/i.test(relation[1]) ? "low" : "high";
  return { ...FREE, [end]: values[0] };
}

class LimitField {
  constructor(axis, box) {
    this.axis = axis;
    this.worseEnd = axis.maximized ? "low" : "high";
    this.end = this.worseEnd; // the one that a bare number sets
    this.input = box.querySelector("input");
    this.relation = box.querySelector(".relation");
    this.clear = box.querySelector(".clear");
    this.input.setAttribute("aria-label", `Limit of ${axis.heading}`);
    this.clear.setAttribute("aria-label", `Remove the limit of ${axis.heading}`);
    this.relation.disabled = axis.isObjective;
    this.input.addEventListener("input", () => this.setEdited(true));
    this.input.addEventListener("change", () => this.read());
    this.input.addEventListener("keydown", (press) => this.takeKey(press));
    this.relation.addEventListener("click", () => this.turnRelation());
    this.clear.addEventListener("click", () => {
      this.set(FREE);
      this.input.focus();
    });
  }

  show() {
    const { low, high } = selection.rangeOf(this.axis);
    const hasBothEnds = low !== null && high !== null;
    if ((low === null) !== (high === null)) this.end = low === null ? "high" : "low";
    else if (this.axis.isObjective) this.end = this.worseEnd;
    this.input.value = this.input.title = hasBothEnds ? `${low} to ${high}` : (low ?? high ?? "");
    this.relation.textContent = this.end === "low" ? "≥" : "≤";
    this.relation.hidden = hasBothEnds;
    this.clear.hidden = low === null && high === null;
    this.setEdited(false);
  }

  // Makes the text smaller if that helps, and returns the pixels that are still lacking.
  fit() {
    const { input } = this;
    input.style.fontSize = "";
    if (input.value === "") return 0;
    const size = parseFloat(getComputedStyle(input).fontSize);
    input.style.setProperty("--needed", `${input.value.length * size}px`);
    if (input.scrollWidth <= input.clientWidth) return 0;
    const fitting = Math.floor((size * (input.clientWidth - FIELD_PADDING)) / input.scrollWidth);
    input.style.fontSize = `${Math.max(fitting, SMALLEST_TYPE)}px`;
    const lacking = input.scrollWidth - input.clientWidth;
    return lacking > 0 ? lacking + FIELD_PADDING : 0;
  }

  setEdited(isEdited) {
    this.input.dataset.isEdited = isEdited ? "true" : "";
    this.input.setCustomValidity("");
  }

  set(range) {
    selection.setRange(this.axis, range);
    selection.update();
  }

  words({ low, high }) {
    if (low === null) return `at most ${high}`;
    return high === null ? `at least ${low}` : `from ${low} to ${high}`;
  }

  rangeIn(text) {
    return readRange(text, this.axis, this.end);
  }

  examples() {
    return "one such as 70K, 0.25, ≥ 2e6 or 10 to 20";
  }

  read() {
    if (!this.input.dataset.isEdited) return;
    const text = this.input.value.trim();
    const range = text === "" ? FREE : this.rangeIn(text);
    if (range === null) {
      const message = `“${text}” is no limit. Type ${this.examples()}, or nothing.`;
      this.input.setCustomValidity(message);
      say(message);
      return;
    }
    this.set(range);
    if (text !== "") say([...exclusions(), `Read “${text}” as ${this.words(range)}, for ${this.axis.heading}.`].join(" "));
  }

  turnRelation() {
    const { low, high } = selection.rangeOf(this.axis);
    this.end = this.end === "low" ? "high" : "low";
    this.set({ low: high, high: low });
  }

  takeKey(press) {
    if (press.key === "Escape") this.show();
    if (press.key !== "ArrowUp" && press.key !== "ArrowDown") return;
    press.preventDefault();
    this.nudge(press.key === "ArrowUp" ? 1 : -1);
  }

  nudge(direction) {
    const { scale, least, greatest } = this.axis;
    const range = selection.rangeOf(this.axis);
    const height = scale.heightOf(range[this.end] ?? (this.end === "low" ? least : greatest));
    const nudged = clamp(clamp(height, 0, 1) + direction * NUDGE, -NUDGE, 1 + NUDGE);
    const moved = { ...range, [this.end]: scale.roundValueAt(nudged) };
    if ((moved.low ?? -Infinity) <= (moved.high ?? Infinity)) this.set(moved);
  }
}
