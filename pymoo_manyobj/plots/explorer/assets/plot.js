// What the two plots of figures.py share.

const MARGIN = 0.06; // beyond the best and the worst design, as a share of the axis
const TICKS_BEYOND = 0.02; // so that an axis from 0.001 to 0.99 has ticks at 0 and 1
const MOST_DRAWN = 5000; // more would add nothing but time
const CLICK_REACH = 8; // pixels
const FADED = 0.35; // the opacity of a mark outside the limits

const plotItems = JSON.parse(byId("plots").textContent);

async function embedPlot(name) {
  const views = await Bokeh.embed.embed_item(plotItems[name], `${name}-plot`);
  const [{ model }] = views.roots;
  const fill = (source, columns) => {
    model.document.get_model_by_name(source).data = columns;
  };
  return { model, fill };
}

const colourOf = (design) => data.sets[setOf[design]].colour;
const markOpacity = (design) => (selection.isInRange(design) ? 1 : FADED);

// At most `most` designs of the selection and of the rest together. The selection gets the most room.
function designsToDraw(most) {
  const roomKeptForTheRest = Math.min(selection.leftOut.length, Math.floor(most / 4));
  const selected = selection.selected.slice(0, most - roomKeptForTheRest);
  return { selected, leftOut: selection.leftOut.slice(0, most - selected.length) };
}

// Pick the selected design that is nearest to a click, or none if all are out of reach.
function pickNearest(pixelsTo) {
  let nearest = null;
  let least = CLICK_REACH;
  for (const design of selection.selected) {
    const distance = pixelsTo(design);
    if (distance < least) [nearest, least] = [design, distance];
  }
  selection.pick(nearest);
}

// At most `most` values along an objective, in steps of 1, 2 or 5 times a power of ten.
function roundValues(objective, most) {
  if (objective.isConstant) return [tidy(objective.values[0])];
  const [least, greatest] = extent([objective.valueAt(-TICKS_BEYOND), objective.valueAt(1 + TICKS_BEYOND)]);
  const shortestStep = (greatest - least) / most;
  const power = 10 ** Math.floor(Math.log10(shortestStep));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((length) => length >= shortestStep);
  const first = Math.ceil(least / step);
  const values = Array.from({ length: most }, (_, place) => tidy((first + place) * step));
  return values.filter((value) => value <= greatest);
}
