// What the plots of figures.py share.

const MARGIN = 0.06; // beyond the best and the worst design, as a share of the axis
const MOST_DRAWN = 5000; // more would add nothing but time
const CLICK_REACH = matchMedia("(pointer: coarse)").matches ? 16 : 8; // pixels
const FADED = 0.35; // the opacity of a mark outside the limits
const LANDMARKS = ["corners", "knee", "baseline"];

// Sets differ in shape as well as in colour: Bokeh's name for each, and its sign in the legend.
const SHAPES = [
  { marker: "circle", sign: "●" },
  { marker: "triangle", sign: "▲" },
  { marker: "square", sign: "■" },
  { marker: "inverted_triangle", sign: "▼" },
];

const plotItems = JSON.parse(byId("plots").textContent);

async function embedPlot(name) {
  const views = await Bokeh.embed.embed_item(plotItems[name], `${name}-plot`);
  const [{ model }] = views.roots;
  const fill = (source, columns) => {
    model.document.get_model_by_name(source).data = columns;
  };
  return { model, fill };
}

const shapeOf = (set) => SHAPES[set.series % SHAPES.length];
const colourOf = (design) => data.sets[setOf[design]].colour;
const markOpacity = (design) => (selection.isInRange(design) ? 1 : FADED);

// At most `most` designs of the selection and of the rest together. The selection gets the most room.
function designsToDraw(most) {
  const roomKeptForTheRest = Math.min(selection.leftOut.length, Math.floor(most / 4));
  const selected = selection.selected.slice(0, most - roomKeptForTheRest);
  return { selected, leftOut: selection.leftOut.slice(0, most - selected.length) };
}

// Pick the selected design that is nearest to a click. Only the table and the shortlist let a pick go, so a
// stray click in a plot loses nothing.
function pickNearest(pixelsTo) {
  let nearest = null;
  let least = CLICK_REACH;
  for (const design of selection.selected) {
    const distance = pixelsTo(design);
    if (distance < least) [nearest, least] = [design, distance];
  }
  if (nearest !== null && !selection.picks.includes(nearest)) selection.pick(nearest);
}
