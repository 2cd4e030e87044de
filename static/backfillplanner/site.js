// Small behaviours that every page shares. Pages work without them.

import "./once.js";

// A menu closes on a click elsewhere, on a choice, or on Escape.
function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (menu !== except) menu.open = false;
  }
}

document.addEventListener("click", ({ target }) => {
  closeMenus(target.closest("a") ? null : target.closest("details.menu"));
  if (target.closest("[data-print]")) window.print();
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  document.activeElement.closest("details.menu")?.querySelector("summary").focus();
  closeMenus();
});

// A failed background request must not leave a page that only looks alive.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const aborted = detail.xhr.readyState === XMLHttpRequest.UNSENT;
  if (!aborted) document.getElementById("offline").hidden = detail.xhr.status >= 200 && detail.xhr.status < 400;
});

// After a session has ended the answer is the sign-in page, which must not land inside a table row.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).searchParams.has("next")) {
    detail.shouldSwap = false;
    location.reload();
  }
});

// A table that scrolls sideways must be reachable by keyboard.
function markScrollers() {
  for (const box of document.querySelectorAll(".scroll")) {
    if (box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
  }
}

markScrollers();
window.addEventListener("resize", markScrollers);
document.addEventListener("htmx:afterSettle", markScrollers);
