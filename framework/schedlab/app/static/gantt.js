// What the app adds to the Gantt chart of the reports: zooming about a point, scrolling by a drag, and moving bars.

const viewOf = (element) => element.closest?.(".gantt")?.querySelector(".gantt-view");

// Zooms so that the time under `x`, in pixels from the window's left, stays where it is.
function zoomTo(input, x) {
  const view = viewOf(input);
  const plot = view.querySelector(".gantt-plot");
  const before = plot.getBoundingClientRect();
  const share = (x - before.left) / before.width;
  input.checked = true;
  const twin = twinOf(input)?.querySelector(`.gantt-zoom [value="${input.value}"]`);
  if (twin) twin.checked = true;
  const after = plot.getBoundingClientRect();
  view.scrollLeft += after.left + share * after.width - x;
}

document.addEventListener("pointerdown", (event) => {
  if (event.target.matches?.(".gantt-zoom input")) {
    const view = viewOf(event.target);
    const { left, width } = view.getBoundingClientRect();
    zoomTo(event.target, view.scrollLeft ? left + width / 2 : left + view.firstElementChild.offsetWidth);
  }
});

let lastZoom = 0;
document.addEventListener(
  "wheel",
  (event) => {
    if (!(event.ctrlKey || event.metaKey) || !event.target.closest?.(".gantt-view")) return;
    event.preventDefault();
    if (event.timeStamp - lastZoom < 150) return; // a touchpad sends many small steps
    lastZoom = event.timeStamp;
    const inputs = [...event.target.closest(".gantt").querySelectorAll(".gantt-zoom input")];
    const next = inputs[inputs.findIndex((input) => input.checked) - Math.sign(event.deltaY)];
    if (next) zoomTo(next, event.clientX);
  },
  { passive: false },
);

// A drag moves a bar that has not begun. Elsewhere it scrolls the chart.
let drag = null;
document.addEventListener("mousedown", (event) => {
  const bar = event.target.closest?.(".clickable .gantt-plot > .gantt-row > .job:not(.begun)");
  const view = event.button === 0 && event.target.closest?.(".gantt-plot") && viewOf(event.target);
  drag = view ? { view, bar, x: event.clientX, y: event.clientY, hasMoved: false } : null;
});
document.addEventListener("mousemove", (event) => {
  if (!drag || !event.buttons) return;
  drag.hasMoved ||= Math.abs(event.clientX - drag.x) + Math.abs(event.clientY - drag.y) > 5;
  if (!drag.bar) drag.view.scrollBy(-event.movementX, -event.movementY);
  else if (drag.hasMoved) moveGhost(event);
});

// A copy of the bar follows the pointer, in the row of the machine under it.
function moveGhost(event) {
  if (!drag.ghost) {
    drag.ghost = drag.bar.cloneNode(true);
    drag.ghost.className = "job ghost";
    drag.grip = drag.x - drag.bar.getBoundingClientRect().left;
    drag.view.classList.add("dragging");
  }
  const rows = [...drag.view.querySelectorAll("[data-row]")];
  const under = rows.find((row) => row.getBoundingClientRect().bottom > event.clientY) ?? rows.at(-1);
  (under ?? drag.bar.parentElement).append(drag.ghost);
  const plot = drag.ghost.parentElement.getBoundingClientRect();
  drag.share = Math.max(0, Math.min(1, (event.clientX - drag.grip - plot.left) / plot.width));
  drag.ghost.style.left = `${100 * drag.share}%`;
}

document.addEventListener("mouseup", () => {
  if (!drag?.ghost) return;
  const { job, operation = "" } = drag.bar.dataset;
  const row = drag.ghost.parentElement.dataset.row;
  drag.ghost.remove();
  drag.view.classList.remove("dragging");
  const detail = { job, operation, row: row === undefined ? null : Number(row), share: drag.share };
  drag.bar.dispatchEvent(new CustomEvent("bardrop", { bubbles: true, detail }));
  drag.ghost = null;
});
// The end of a drag is no click on the job under it.
document.addEventListener(
  "click",
  (event) => {
    if (drag?.hasMoved) event.stopPropagation();
    drag = null;
  },
  true,
);

// A new chart opens wide enough for its labels, at the time that it was planned from.
new MutationObserver(() => {
  for (const chart of document.querySelectorAll(".clickable .gantt[data-legible-zoom]")) {
    chart.querySelector(`.gantt-zoom [value="${chart.dataset.legibleZoom}"]`).checked = true;
    delete chart.dataset.legibleZoom;
    viewOf(chart).scrollLeft = (chart.querySelector(".now")?.offsetLeft ?? 0) - 120;
  }
}).observe(document.documentElement, { childList: true, subtree: true });

// Two plans that are compared zoom and scroll together.
const twinOf = (element) =>
  [...(element.closest?.(".compared")?.querySelectorAll(".gantt") ?? [])].find((chart) => !chart.contains(element));
document.addEventListener(
  "scroll",
  ({ target }) => {
    const twin = target.matches?.(".gantt-view") && twinOf(target);
    if (twin) viewOf(twin).scrollLeft = target.scrollLeft;
  },
  true,
);
