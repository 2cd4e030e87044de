// Moves a stope of a draft by mouse or keyboard, then sends its new start to the server, which repairs the rest.

import { hideTip, showTipBeside } from "./tips.js";

const SNAP_HOURS = 0.5;
const SHIFT_KEY_HOURS = 8;
// A shaky click is not a drag.
const DRAG_PIXELS = 5;
const MOVED_KEY = "stope-moved-by-keyboard";

// A move leads to the page of a new version, which asks for this once.
export function takeStopeMovedByKeyboard() {
  const stope = sessionStorage.getItem(MOVED_KEY);
  sessionStorage.removeItem(MOVED_KEY);
  return stope;
}

export function allowMoves(chart, form) {
  const scale = Number(chart.dataset.pxPerHour);
  const status = document.getElementById("move-status");
  // Swedish writes 2027-03-04 08:00. The zone is the site's, never the browser's.
  const clock = new Intl.DateTimeFormat("sv-SE", { timeZone: form.dataset.zone, dateStyle: "short", timeStyle: "short" });
  let move = null;
  let sent = false;

  const origin = Date.parse(form.dataset.origin) / 3600e3;
  const dateOf = (hours) => new Date(Math.round((origin + hours) * 60) * 60e3);
  const startOf = (stope) => Number(stope.dataset.startH);
  const addressOf = (stope) => `${form.dataset.address}?${new URLSearchParams({ stope: stope.dataset.stope })}`;

  function shift(stope, hours) {
    // To the half hours of the clock, wherever hour 0 lies between them.
    const start = Math.max(0, Math.round((origin + hours) / SNAP_HOURS) * SNAP_HOURS - origin);
    move = { stope, start };
    stope.classList.add("moving");
    stope.setAttribute("transform", `translate(${(start - startOf(stope)) * scale} 0)`);
    status.textContent = `${stope.dataset.stope} → ${clock.format(dateOf(start))}`;
    showTipBeside(stope, status.textContent);
  }

  function putBack() {
    if (!move || sent) return;
    move.stope.classList.remove("moving");
    move.stope.removeAttribute("transform");
    move = null;
    status.textContent = "";
    hideTip();
  }

  function send({ byKeyboard = false } = {}) {
    if (Math.abs(move.start - startOf(move.stope)) < 0.01) return putBack();
    sent = true;
    if (byKeyboard) sessionStorage.setItem(MOVED_KEY, move.stope.dataset.stope);
    form.action = addressOf(move.stope);
    form.elements.start.value = dateOf(move.start).toISOString();
    status.textContent = form.dataset.busy;
    showTipBeside(move.stope, form.dataset.busy);
    form.requestSubmit();
  }

  function openForm(stope) {
    location.href = addressOf(stope);
  }

  function drag(stope, press) {
    // A finger scrolls the chart; on a phone the form does the moving.
    if (sent || press.button !== 0 || press.pointerType === "touch") return;
    const dragging = new AbortController();
    const on = (type, listener) => document.addEventListener(type, listener, { signal: dragging.signal });
    const scrolled = chart.scrollLeft;
    const giveUp = () => {
      dragging.abort();
      putBack();
    };
    on("pointermove", ({ clientX }) => {
      const pixels = clientX - press.clientX + chart.scrollLeft - scrolled;
      if (move || Math.abs(pixels) >= DRAG_PIXELS) shift(stope, startOf(stope) + pixels / scale);
    });
    on("pointerup", () => {
      dragging.abort();
      if (move) send();
      else openForm(stope);
    });
    on("pointercancel", giveUp);
    on("keydown", ({ key }) => key === "Escape" && giveUp());
  }

  function key(stope, event) {
    if (sent || event.altKey || event.metaKey) return;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const step = event.shiftKey ? SHIFT_KEY_HOURS : SNAP_HOURS;
    if (direction) shift(stope, (move?.start ?? startOf(stope)) + direction * step);
    else if (event.key === "Escape") putBack();
    else if (event.key !== "Enter" && event.key !== " ") return;
    else if (move) send({ byKeyboard: true });
    else openForm(stope);
    event.preventDefault();
  }

  for (const stope of chart.querySelectorAll(".gantt-stope:not([data-fixed])")) {
    stope.classList.add("movable");
    stope.addEventListener("pointerdown", (event) => {
      putBack();
      drag(stope, event);
    });
    stope.addEventListener("keydown", (event) => key(stope, event));
    stope.addEventListener("blur", putBack);
  }

  // The Back button may bring the page back just as it was left.
  window.addEventListener("pageshow", () => {
    sent = false;
    putBack();
  });
}
