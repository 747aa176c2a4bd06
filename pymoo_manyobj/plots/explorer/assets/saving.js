// Taking the selection out of the page: as a CSV file, and as limits on the clipboard.

const BYTE_ORDER_MARK = "\ufeff"; // without it, Excel does not read the file as UTF-8

// Where a spreadsheet would see a formula begin. One that expects another delimiter ignores our quotation
// marks, and begins a cell after each semicolon, tab or line break.
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = value.replace(FORMULA_START, "$1'");
  return `"${text.replaceAll('"', '""')}"`;
}

function saveAsCsv(designs) {
  const header = columns.map((column) => column.name);
  const rows = designs.map((design) => columns.map((column) => column.values[design]));
  const lines = [header, ...rows].map((cells) => `${cells.map(csvCell).join(",")}\r\n`);
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, ...lines], { type: "text/csv" }));
  link.download = "selection.csv";
  link.click();
}

// Returns whether it worked. Unlike navigator.clipboard, this also works in a notebook's frame.
function copyText(input) {
  input.select();
  return document.execCommand("copy");
}
