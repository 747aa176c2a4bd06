// A picked design's letter and colour, which follow from its place among the picks.

// Dark enough for white letters, and unlike the first set's blue. The letter tells alike ones apart.
const PICK_COLOURS = [
  ...["#d55e00", "#007a58", "#8e24aa", "#a87900", "#c2185b", "#5d4037"],
  ...["#283593", "#558b2f", "#b71c1c", "#00838f", "#455a64", "#7b6fd0"],
];

const letterOf = (design) => String.fromCharCode(65 + selection.picks.indexOf(design));
const pickColourOf = (design) => PICK_COLOURS[selection.picks.indexOf(design)];
const pickStyles = (designs) => ({ colour: designs.map(pickColourOf), letter: designs.map(letterOf) });

function badgeOf(design) {
  const badge = element("span", letterOf(design), "badge");
  badge.style.setProperty("--pick", pickColourOf(design));
  return badge;
}

// Why a pick is not among the selected designs, or nothing.
function exclusionOf(design) {
  const limits = selection.limitsBrokenBy(design).map((axis) => axis.heading);
  return limits.length > 0 ? `outside the limit of ${limits.join(" and ")}` : "";
}

const exclusions = () => selection.picked.filter(exclusionOf).map((design) => `${letterOf(design)} is ${exclusionOf(design)}.`);
