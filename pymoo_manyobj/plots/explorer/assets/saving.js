// Taking the selection out of the page: as a CSV file, in a copy of the page, and on the clipboard.

const untouchedPage = document.documentElement.cloneNode(true); // before any view has drawn on it

const BYTE_ORDER_MARK = "\ufeff"; // without it, Excel does not read the file as UTF-8

// Where a spreadsheet would see a formula begin. One that expects another delimiter ignores our quotation
// marks, and begins a cell after each semicolon, tab or line break.
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = value.replace(FORMULA_START, "$1'");
  return `"${text.replaceAll('"', '""')}"`;
}

function saveAsCsv(name, designs, added = []) {
  const letters = allDesigns.map((design) => (selection.picks.includes(design) ? letterOf(design) : null));
  const saved = [...(selection.picked.length > 0 ? [ownColumn(["pick", "finalist"], letters)] : []), ...columns, ...added];
  const header = saved.map((column) => column.heading);
  const rows = designs.map((design) => saved.map((column) => column.values[design]));
  const lines = [header, ...rows].map((cells) => `${cells.map(csvCell).join(",")}\r\n`);
  download(name, [BYTE_ORDER_MARK, ...lines], "text/csv");
}

// The copy opens with the present view. Without a "<", no name in it can close its script element.
function savePage() {
  untouchedPage.querySelector("#view").textContent = viewText().replaceAll("<", "\\u003c");
  download(`${document.title}.html`, ["<!DOCTYPE html>\n", untouchedPage.outerHTML], "text/html");
}

function download(name, parts, type) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob(parts, { type }));
  link.download = name;
  link.click();
}

// Unlike navigator.clipboard, this also works in a notebook's frame.
function copyText(text, what) {
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  say(isCopied ? `Copied ${what}.` : `The browser refused to copy this: ${text}`);
}
