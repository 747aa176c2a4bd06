// The designs that data.py wrote. A design is known by its index in the columns.

const STEPS_OF_AN_AXIS = 500; // a dragged limit is rounded to about a pixel, so that it reads well
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

// Its scale runs from 0 at the best value to 1 at the worst, so better is down on every axis.
class Objective {
  constructor({ name, maximized, values }) {
    Object.assign(this, { name, maximized, values });
    this.sign = maximized ? -1 : 1;
    let [least, greatest] = extent(values);
    this.isConstant = tidy(least) === tidy(greatest);
    if (this.isConstant) {
      const margin = Math.abs(least) / 10 || 1;
      [least, greatest] = [least - margin, greatest + margin];
    }
    [this.best, this.worst] = maximized ? [greatest, least] : [least, greatest];
    this.step = 10 ** Math.floor(Math.log10((greatest - least) / STEPS_OF_AN_AXIS));
    this.heights = values.map((value) => this.heightOf(value));
  }

  heightOf(value) {
    return (value - this.best) / (this.worst - this.best);
  }

  valueAt(height) {
    return this.best + height * (this.worst - this.best);
  }

  roundValueAt(height) {
    return tidy(Math.round(this.valueAt(height) / this.step) * this.step);
  }
}

const data = JSON.parse(byId("data").textContent);
const objectives = data.objectives.map((objective) => new Objective(objective));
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
  return marks.join(" and ") || null;
}

// The columns of the table and of the saved file.
const markColumn = { name: "mark", values: allDesigns.map(markOf) };
const setColumn = { name: "set", values: setOf.map((set) => data.sets[set].label) };
const rowColumn = { name: "row", values: data.rows };
const leadingColumns = severalSets ? [setColumn, rowColumn, markColumn] : [rowColumn, markColumn];

// A first column with a different text for each design holds their names, and goes before the objectives.
const namesEachDesign = ({ values }) =>
  values.every((value) => typeof value === "string") && new Set(values).size === values.length;
const nameColumns = data.others.slice(0, 1).filter(namesEachDesign);
const columns = [...leadingColumns, ...nameColumns, ...objectives, ...data.others.slice(nameColumns.length)];
