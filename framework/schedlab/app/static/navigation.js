// The browser's Back and Forward go through the app's pages.

function rememberPage(view, isNew) {
  if (JSON.stringify(history.state) === JSON.stringify(view)) return;
  history[isNew ? "pushState" : "replaceState"](view, "", `#${view.page}`);
}

window.addEventListener("popstate", (event) => event.state?.page && emitEvent("navigated", event.state));
