// Brings the server's Gantt charts to life: zoom, tooltips, the keyboard, and moving a stope by hand.

import { allowMoves, takeStopeMovedByKeyboard } from "./move.js";
import { attachTips } from "./tips.js";

const ZOOM_STEP = 1.75;
const RETRY_MS = 1000;
const form = document.getElementById("gantt-view");
const holder = document.getElementById("gantts");

const scaleOf = (chart) => Number(chart.dataset.pxPerHour);
const widthOf = (chart, part) => chart.querySelector(`.gantt-${part} svg`).width.baseVal.value;
const heightOf = (chart, part) => chart.querySelector(`.gantt-${part} svg`).height.baseVal.value;
const charts = () => [...document.querySelectorAll(".gantt")];
// The same for all charts, so that a time lies at the same place in each.
const labelsWidth = () => Math.max(...charts().map((chart) => widthOf(chart, "labels")));
const roomIn = (chart) => chart.clientWidth - labelsWidth();

// One tab stop a chart; the up and down arrows go from bar to bar.
function allowKeys(chart) {
  const stopes = [...chart.querySelectorAll(".gantt-stope")];
  if (!stopes.length) return;
  for (const [index, stope] of stopes.entries()) {
    stope.setAttribute("tabindex", index ? "-1" : "0");
    stope.setAttribute("role", chart.dataset.moveForm ? "button" : "img");
    stope.setAttribute("aria-label", stope.dataset.tip);
    stope.addEventListener("keydown", (event) => {
      const next = { ArrowDown: stopes[index + 1], ArrowUp: stopes[index - 1] }[event.key];
      if (!next) return;
      event.preventDefault();
      focusOn(next);
    });
  }
}

function focusOn(stope) {
  stope.closest(".gantt").querySelector('.gantt-stope[tabindex="0"]').setAttribute("tabindex", "-1");
  stope.setAttribute("tabindex", "0");
  stope.focus();
}

function returnFocusTo(id) {
  const stope = [...document.querySelectorAll(".gantt-stope")].find((bar) => bar.dataset.stope === id);
  if (!stope) return;
  focusOn(stope);
  stope.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function prepare(chart) {
  attachTips(chart);
  allowKeys(chart);
  if (chart.dataset.moveForm) allowMoves(chart, document.getElementById(chart.dataset.moveForm));
  chart.style.setProperty("--labels", `${labelsWidth()}px`);
  // On paper the parts shrink to the page, in these proportions.
  chart.style.setProperty("--parts", `${widthOf(chart, "labels")}fr ${widthOf(chart, "body")}fr`);
  const height = heightOf(chart, "header") + heightOf(chart, "body");
  chart.style.setProperty("--aspect", (widthOf(chart, "labels") + widthOf(chart, "body")) / height);
}

// The server draws the charts, so it is told how much room they have.
function redraw(pxPerHour) {
  form.elements.width.value = Math.max(100, Math.min(...charts().map(roomIn), 10_000));
  form.elements.px_per_hour.value = pxPerHour;
  form.requestSubmit();
}

form?.addEventListener("click", ({ target }) => {
  const [chart] = charts();
  if (!target.dataset.zoom || !chart) return;
  redraw((scaleOf(chart) * { in: ZOOM_STEP, out: 1 / ZOOM_STEP, fit: 0 }[target.dataset.zoom]).toFixed(4));
});

// The hour in the middle of each chart stays there when the chart is drawn again, and so does the focus.
let views = [];
let focused;

holder?.addEventListener("htmx:beforeSwap", ({ detail }) => {
  // A new drawing would take away the bar that the planner is moving, so it is asked for again later.
  if (holder.querySelector(".moving")) {
    detail.shouldSwap = false;
    setTimeout(() => form.requestSubmit(), RETRY_MS);
    return;
  }
  focused = document.activeElement.dataset.stope;
  views = charts().map((chart) => ({
    hour: (chart.scrollLeft + Math.min(roomIn(chart), widthOf(chart, "body")) / 2) / scaleOf(chart),
    top: chart.scrollTop,
  }));
});

holder?.addEventListener("htmx:afterSwap", () => {
  for (const [index, chart] of charts().entries()) {
    prepare(chart);
    if (views[index]) chart.scrollTo(views[index].hour * scaleOf(chart) - roomIn(chart) / 2, views[index].top);
  }
  returnFocusTo(focused);
});

charts().forEach(prepare);

// They open at now, and come at a usual width. A much wider or a slightly narrower window gets them to measure; a phone scrolls.
// Until the document is loaded htmx does not have the form, and sending it would load the whole page again.
document.addEventListener("DOMContentLoaded", () => {
  const [first] = charts();
  if (!first) return;
  for (const chart of charts()) chart.scrollLeft = (chart.querySelector(".gantt-now")?.getBBox().x ?? 0) - roomIn(chart) / 4;
  returnFocusTo(takeStopeMovedByKeyboard());
  const share = roomIn(first) / widthOf(first, "body");
  if (share > 1.03 || (share > 0.75 && share < 1)) redraw("");
});
