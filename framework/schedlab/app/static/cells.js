// What the grid of a table's cells does as a spreadsheet would: pasting, sorting and undoing.

const isTyping = (event) => event.target.closest?.("input:not([type=checkbox]), textarea");

// The block of cells goes to the focused cell, and down the rows as they are now sorted.
document.addEventListener("paste", (event) => {
  const cell = document.activeElement?.closest(".cells .ag-cell");
  const text = event.clipboardData.getData("text/plain");
  const column = cell?.getAttribute("col-id");
  if (!cell || !/^c\d+$/.test(column) || (isTyping(event) && !/[\t\n]/.test(text))) return;
  event.preventDefault();
  const api = getElement(cell.closest(".cells")).api;
  const first = Number(cell.closest(".ag-row").getAttribute("row-index"));
  const rows = [];
  api.stopEditing(true);
  api.forEachNodeAfterFilterAndSort((node, index) => index >= first && rows.push(node.data.row));
  emitEvent("pasted", { text, rows, column: Number(column.slice(1)) });
});

document.addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key.toLowerCase() === "z";
  if (isUndo && !isTyping(event) && document.querySelector(".page:not(.hidden) .cells")) {
    event.preventDefault();
    emitEvent("undo");
  }
});

function compareCells(first = "", second = "") {
  const [a, b] = [first, second].map((text) => (text.trim() ? Number(text.replace(",", ".")) : NaN));
  return Number.isNaN(a - b) ? first.localeCompare(second, undefined, { numeric: true }) : a - b;
}

// The header and what is above it stay at the top, and empty rows at the bottom.
function keepHeaderOnTop({ nodes }) {
  const header = nodes.find((node) => node.data.header)?.data.row ?? 0;
  const isSorted = nodes.some((node, index) => node.data.row !== index + 1);
  const part = ({ data }) => (data.row <= header ? 0 : Object.keys(data).length > 1 ? 1 : 2);
  if (isSorted) nodes.sort((a, b) => part(a) - part(b) || (part(a) === 1 ? 0 : a.data.row - b.data.row));
}
