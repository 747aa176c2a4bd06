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

// Round values from one end of an objective to the other, found by Bokeh's ticker.
function roundValues(objective, about) {
  if (objective.isConstant) return [tidy(objective.values[0])];
  const Ticker = Bokeh.Models.BasicTicker;
  const ticker = new Ticker({ desired_num_ticks: about });
  const [least, greatest] = extent([objective.valueAt(-TICKS_BEYOND), objective.valueAt(1 + TICKS_BEYOND)]);
  return ticker.get_ticks_no_defaults(least, greatest, NaN, about).major.map(tidy);
}
