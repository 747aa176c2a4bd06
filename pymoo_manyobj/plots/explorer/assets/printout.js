// What is printed, for a reader who has never seen this page. It fits on two A4 sheets.

const MOST_PRINTED_ROWS = 42;
const MOST_PRINTED_LINES = 400; // of the picture, besides the finalists
const MOST_PRINTED_AXES = 15;
const ROOM_FOR_QUESTION = 1500; // characters
const ROOM_FOR_FINDINGS = 3200;
const PICTURE = { width: 720, top: 34, bottom: 190, height: 200 };

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

// Parallel coordinates of the objectives. Unlike a canvas, they print sharply at any size.
function pictureOf(finalists) {
  const { width, top, bottom, height } = PICTURE;
  const axes = objectives.slice(0, MOST_PRINTED_AXES);
  const step = width / axes.length;
  const xOf = (place) => (place + 0.5) * step;
  const yOf = (share) => bottom - share * (bottom - top);
  const line = (design, style) => {
    const ys = axes.map((axis) => yOf(axis.heightOfDesign(design)));
    const points = axes.length > 1 ? ys.map((y, place) => `${xOf(place)},${y}`) : [`${xOf(-0.1)},${ys} ${xOf(0.1)},${ys}`];
    return shape("polyline", { points: points.join(" "), fill: "none", ...style });
  };
  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "font-size": 10, "text-anchor": "middle" });
  picture.append(...drawingOrder.slice(0, MOST_PRINTED_LINES).map((design) => line(design, { stroke: "#ccc", "stroke-width": 0.6 })));
  if (hasBaseline) picture.append(line(data.baseline, { stroke: "#111", "stroke-width": 2, "stroke-dasharray": "2 3" }));
  const colourOfPick = (design) => pickColourOf(design) ?? "#111";
  picture.append(...finalists.map((design) => line(design, { stroke: colourOfPick(design), "stroke-width": 2 })));
  for (const [place, axis] of axes.entries()) {
    const x = xOf(place);
    const room = Math.floor(step / 5.5);
    picture.append(shape("line", { x1: x, x2: x, y1: top, y2: bottom, stroke: "#555" }));
    for (const row of [0, 1]) {
      picture.append(shape("text", { x, y: 10 + 11 * row, "font-weight": 600 }, axis.heading.slice(row * room, (row + 1) * room)));
    }
    for (const value of axis.ticks(4)) {
      const at = { x: x - 4, y: yOf(axis.scale.heightOf(value)) + 3 };
      picture.append(shape("text", { ...at, "text-anchor": "end", class: "tick" }, axis.tickText(value)));
    }
  }
  for (const [number, design] of selection.picked.entries()) {
    const place = number % axes.length;
    const [x, y] = [xOf(place) + 9, yOf(axes[place].heightOfDesign(design))];
    picture.append(shape("circle", { cx: x, cy: y, r: 7, fill: pickColourOf(design) }));
    picture.append(shape("text", { x, y: y + 3.5, fill: "white", "font-weight": 700 }, letterOf(design)));
  }
  return picture;
}

// As many whole sentences as have room.
function listOf(sentences, room) {
  const list = element("ul");
  const fitting = sentences.filter((sentence) => (room -= Math.max(sentence.length, 100)) >= 0);
  const rest = sentences.length - fitting.length;
  list.append(...[...fitting, ...(rest > 0 ? [`${countText(rest)} more are left out here.`] : [])].map((text) => element("li", text)));
  return list;
}

function writePrintout() {
  const { picked } = selection;
  const finalists = picked.length > 0 ? picked : [data.knee];
  const limits = plots[0].row.controls.filter(({ axis }) => selection.ranges.has(axis));
  const narrowed = limits.map(({ axis, field }) => `${axis.heading} ${field.words(selection.rangeOf(axis))}`);
  const asked = [...data.question, ...(narrowed.length > 0 ? [`The choice was narrowed to ${narrowed.join("; ")}.`] : []), ...data.notes];
  const keys = [
    picked.length > 0 ? "" : "No design was picked, so this is the best compromise, the knee.",
    hasBaseline ? "The baseline is the design that is built today, and the small figures are changes from it." : "",
    others.some((column) => column.role === "slack") ? "A margin is in its limit's own units, and is negative where that is broken." : "",
    others.some((column) => column.name === "reliability") ? "The reliability is the estimated share of parts that meet all limits." : "",
  ];
  const count = countText(allDesigns.length - Number(hasBaseline));
  const hasTarget = objectives.some((axis) => axis.target);
  const caption =
    `Each line is one of ${count} designs, and crosses each objective's axis at its value. Lower is better on every axis` +
    `${hasTarget ? " that has no target" : ""}. The finalists are bold${hasBaseline ? ", and the baseline is dotted" : ""}.` +
    (objectives.length > MOST_PRINTED_AXES ? ` These are the first ${MOST_PRINTED_AXES} objectives.` : "");
  const figure = element("figure");
  figure.append(element("h2", "Where they lie among the other designs"), pictureOf(finalists), element("figcaption", caption, "hint"));
  byId("printout").replaceChildren(
    element("h1", document.title),
    ...[element("h2", "What was asked"), listOf(asked, ROOM_FOR_QUESTION)],
    ...[element("h2", "The finalists"), shortlistTable(finalists, MOST_PRINTED_ROWS), element("p", keys.join(" "), "hint")],
    figure,
    ...(data.explanation ? [element("h2", "Findings"), listOf(data.explanation.sentences, ROOM_FOR_FINDINGS)] : []),
  );
}

function connectPrintout() {
  addEventListener("beforeprint", writePrintout);
  matchMedia("print").addEventListener("change", ({ matches }) => matches && writePrintout());
}
