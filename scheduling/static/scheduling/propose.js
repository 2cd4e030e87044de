// Fills in a new stope's hours as its tonnes are typed. Hours that the planner has typed are left alone.

const form = document.querySelector("form[data-propose]");
const typed = new Set([...form.querySelectorAll("[name^=hours_]")].filter((input) => input.value));
let latest = null;

form.addEventListener("input", async ({ target }) => {
  if (target.name.startsWith("hours_")) typed[target.value ? "add" : "delete"](target);
  if (!target.name.startsWith("tonnes_")) return;
  const tonnes = [...form.querySelectorAll("[name^=tonnes_]")];
  const asked = (latest = new URLSearchParams(tonnes.map((input) => [input.name, input.value])));
  const hours = await (await fetch(`${form.dataset.propose}?${asked}`)).json();
  if (asked !== latest) return;
  for (const { name } of tonnes) {
    const input = form.elements[name.replace("tonnes", "hours")];
    if (!typed.has(input)) input.value = hours[input.name] ?? "";
  }
});
