// Tooltips for the bars of a Gantt chart. They show at once, also on focus and on touch, which an SVG title does not.

const GAP = 14;
const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true, ariaHidden: "true" });
document.body.append(tip);

export function showTip(text, x, y) {
  tip.textContent = text;
  tip.hidden = false;
  const above = y + GAP + tip.offsetHeight > innerHeight;
  tip.style.left = `${Math.max(4, Math.min(x + GAP, document.body.clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${above ? y - 2 * GAP - tip.offsetHeight : y + GAP}px`;
}

export function showTipBeside(bar, text) {
  const box = bar.getBoundingClientRect();
  showTip(text, box.left, box.bottom - GAP / 2);
}

export function hideTip() {
  tip.hidden = true;
}

export function attachTips(chart) {
  hideTip();
  for (const title of chart.querySelectorAll(".gantt-body g > title")) {
    title.parentElement.dataset.tip = title.textContent;
    title.remove();
  }
  const follow = ({ target, clientX, clientY }) => {
    if (chart.querySelector(".moving")) return;
    const bar = target.closest("[data-tip]");
    if (bar) showTip(bar.dataset.tip, clientX, clientY);
    else hideTip();
  };
  chart.addEventListener("pointermove", follow);
  chart.addEventListener("pointerdown", follow);
  chart.addEventListener("mouseleave", hideTip);
  chart.addEventListener("focusout", hideTip);
  chart.addEventListener("focusin", ({ target }) => {
    // The browser first scrolls the bar into view. By then a quick key may have begun to move it.
    requestAnimationFrame(() => {
      if (target.matches("[data-tip]:focus-visible:not(.moving)")) showTipBeside(target, target.dataset.tip);
    });
  });
}

document.addEventListener("keydown", ({ key }) => key === "Escape" && hideTip());
document.addEventListener("touchmove", hideTip, { passive: true });
