// What the app adds to the Gantt chart of the reports: zooming about a point, by the wheel too, and dragging.

const viewOf = (element) => element.closest?.(".gantt")?.querySelector(".gantt-view");

// Zooms so that the time under `x`, in pixels from the window's left, stays where it is.
function zoomTo(input, x) {
  const view = viewOf(input);
  const plot = view.querySelector(".gantt-plot");
  const before = plot.getBoundingClientRect();
  const share = (x - before.left) / before.width;
  input.checked = true;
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

let dragged = null;
let distance = 0;
document.addEventListener("mousedown", (event) => {
  dragged = event.target.closest?.(".gantt-plot") ? viewOf(event.target) : null;
  distance = 0;
});
document.addEventListener("mousemove", (event) => {
  if (!dragged || !event.buttons) return;
  distance += Math.abs(event.movementX) + Math.abs(event.movementY);
  dragged.scrollBy(-event.movementX, -event.movementY);
});
// The end of a drag is no click on the job under it.
document.addEventListener(
  "click",
  (event) => {
    if (dragged && distance > 5) event.stopPropagation();
    dragged = null;
  },
  true,
);
