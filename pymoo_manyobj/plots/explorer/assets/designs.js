// The designs that data.py wrote. A design is known by its index in the columns.

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
const ROOM_FOR_ZERO = 0.1; // of a logarithmic axis
const LONGEST_TICK = 14; // characters

class Column {
  constructor({ name, unit = "", values, role, label }) {
    Object.assign(this, { name, unit, values, role });
    this.heading = unit ? `${name} [${unit}]` : name;
    this.label = label ?? this.heading; // in the shortlist, whose section says what it is
    this.isCompared = role === "objective" || role === "variable"; // with the baseline
    this.format = cellFormat(values);
    this.numbers = values; // what is sorted, drawn and limited
  }
}

// A column of numbers. A maximised objective runs downwards, so that better is down on every objective.
class Axis extends Column {
  constructor(column, isObjective) {
    super(column);
    this.isObjective = isObjective;
    this.maximized = column.maximized ?? false;
    this.target = column.target;
    this.sign = this.maximized ? -1 : 1;
    [this.least, this.greatest] = extent(this.values);
    this.isConstant = tidy(this.least) === tidy(this.greatest);
    const [leastPositive] = extent(this.values.filter((value) => value > 0));
    this.canBeLog = this.least >= 0 && leastPositive < this.greatest && !this.isConstant;
    this.floor = this.least === 0 ? leastPositive / (this.greatest / leastPositive) ** ROOM_FOR_ZERO : 0;
    this.setLog(column.isLog);
  }

  setLog(isLog) {
    const margin = this.isConstant ? Math.abs(this.least) / 10 || 1 : 0;
    const ends = [this.least - margin, this.greatest + margin];
    this.scale = new Scale(...(this.maximized ? ends.reverse() : ends), isLog && this.canBeLog, this.floor);
  }

  // NaN where the design has no number, which leaves a gap in its line.
  heightOfDesign(design) {
    const value = this.numbers[design];
    return typeof value === "number" ? this.scale.heightOf(value) : NaN;
  }

  ticks(...room) {
    return this.isConstant ? [tidy(this.least)] : this.scale.ticks(...room);
  }

  tickText(value) {
    return tickText(value);
  }

  // The range between two heights. An end that reaches past the last design is left open.
  rangeBetween(lower, upper) {
    const bottom = lower <= 0 ? null : this.scale.roundValueAt(lower);
    const top = upper >= 1 ? null : this.scale.roundValueAt(upper);
    return this.maximized ? { low: top, high: bottom } : { low: bottom, high: top };
  }
}

// A column with a few texts, such as a choice of materials. Option k stands at k, and its range is k ± 0.5.
class OptionAxis extends Axis {
  constructor(column) {
    super(column, false);
    this.options = column.options;
    const places = new Map(this.options.map((option, place) => [option, place]));
    this.numbers = this.values.map((value) => places.get(value) ?? null);
    this.scale = new Scale(-0.5, this.options.length - 0.5, false);
    this.canBeLog = false;
  }

  setLog() {}

  ticks(most) {
    const stride = Math.ceil(this.options.length / (2 * most));
    return [...this.options.keys()].filter((place) => place % stride === 0);
  }

  // Bokeh would read text between $$, or after \[ or \(, as mathematics. A joiner of no width prevents it.
  tickText(place) {
    const option = this.options[place];
    const shown = option.length > LONGEST_TICK ? `${option.slice(0, LONGEST_TICK - 1)}…` : option;
    return shown.replace(/[$\\]/g, "$&\u2060");
  }

  rangeOfOptions(first, last) {
    return { low: first - 0.5, high: last + 0.5 };
  }

  // Options that are no neighbours are listed as `places`.
  rangeOfPlaces(places) {
    const [first, last] = extent(places);
    const range = this.rangeOfOptions(first, last);
    return places.length > last - first ? range : { ...range, places };
  }

  // The places of the first and the last option in a range.
  optionsIn({ low, high }) {
    const last = this.options.length - 1;
    return [clamp(Math.ceil(low ?? 0), 0, last), clamp(Math.floor(high ?? last), 0, last)];
  }

  // The options between two heights or, if there is none, the nearest.
  rangeBetween(lower, upper) {
    const [low, high] = [this.scale.valueAt(lower), this.scale.valueAt(upper)];
    const nearest = Math.round((low + high) / 2);
    const range = Math.ceil(low) <= high ? { low, high } : { low: nearest, high: nearest };
    return this.rangeOfOptions(...this.optionsIn(range));
  }
}

function otherColumn(column) {
  if (column.options) return new OptionAxis(column);
  return column.isNumeric ? new Axis(column, false) : new Column(column);
}

const data = JSON.parse(byId("data").textContent);
const objectives = data.objectives.map((column) => new Axis(column, true));
const others = data.others.map(otherColumn);
const allAxes = [...objectives, ...others.filter((column) => column instanceof Axis)];
const setOf = data.sets.flatMap((set, index) => Array(set.size).fill(index));
const allDesigns = [...setOf.keys()];
const severalSets = data.sets.length > 1;

// An even shuffle: no set is drawn on top of the others, and the first so many are a fair sample.
const shufflePlace = (design) => (design * GOLDEN_RATIO) % 1;
const drawingOrder = [...allDesigns].sort((a, b) => shufflePlace(a) - shufflePlace(b));

function markOf(design) {
  const marks = [];
  if (design === data.knee) marks.push("knee");
  if (data.corners.includes(design)) marks.push("corner");
  return design === data.baseline ? "baseline" : marks.join(" and ") || null;
}

// A column that the page adds. It gives way to one of the user's with the same name.
function ownColumn(names, values) {
  const isFree = (name) => ![...objectives, ...others].some((column) => column.name === name);
  return new Column({ name: names.find(isFree) ?? names.join(" or "), values });
}

// The columns of the table and of the saved file.
const markColumn = ownColumn(["mark", "landmark"], allDesigns.map(markOf));
const setColumn = ownColumn(["set", "source"], setOf.map((set) => data.sets[set].label));
const rowColumn = ownColumn(["row", "position"], data.rows);
const leadingColumns = severalSets ? [setColumn, rowColumn, markColumn] : [rowColumn, markColumn];

// A first column with a different text for each design holds their names, and goes before the objectives.
const namesEachDesign = ({ values }) =>
  values.every((value) => typeof value === "string") && new Set(values).size === values.length;
const nameColumns = others.slice(0, 1).filter(namesEachDesign);
const columns = [...leadingColumns, ...nameColumns, ...objectives, ...others.slice(nameColumns.length)];

// A link names columns by these keys, so that it still holds when the page is made anew.
const columnByKey = new Map();
for (const column of columns) {
  column.key = column.name;
  while (columnByKey.has(column.key)) column.key += "'";
  columnByKey.set(column.key, column);
}
