// What `explain` found in a journal: its sentences, the table of importances, and the run's progress.

const percent = (share) => (share === null ? "–" : `${Math.round(100 * share)} %`);

function importanceRow({ name, fit, shares }) {
  const row = element("tr");
  row.append(element("th", name, "text"), element("td", fit === null ? "–" : fit.toFixed(2)));
  for (const share of shares) {
    const cell = element("td", percent(share), "share");
    cell.style.setProperty("--share", clamp(share ?? 0, 0, 1));
    row.append(cell);
  }
  return row;
}

async function showExplanation({ sentences, variables, outputs, progress }) {
  byId("explanation").hidden = byId("to-explanation").hidden = false;
  byId("to-explanation").addEventListener("click", () => byId("explanation").focus());
  byId("sentences").append(...sentences.map((sentence) => element("li", sentence)));
  const table = byId("importance");
  table.hidden = byId("importance-key").hidden = variables.length === 0;
  table.tHead.rows[0].append(...variables.map((name) => element("th", name)));
  table.tBodies[0].append(...outputs.map(importanceRow));
  byId("progress-plot").hidden = progress === null;
  if (progress !== null) (await embedPlot("progress")).fill("progress", progress);
}
