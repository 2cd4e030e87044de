// Fills in a new stope's hours as its tonnes are typed. Hours that the planner has typed are left alone.

const form = document.querySelector("form[data-propose]");
const typed = new Set([...form.querySelectorAll("[name^=hours_]")].filter((input) => input.value));
const tonnes = [...form.querySelectorAll("[name^=tonnes_]")];
let latest = null;

async function propose() {
  const asked = (latest = new URLSearchParams(tonnes.map((input) => [input.name, input.value])));
  const hours = await (await fetch(`${form.dataset.propose}?${asked}`)).json();
  if (asked !== latest) return;
  for (const { name } of tonnes) {
    const input = form.elements[name.replace("tonnes", "hours")];
    if (!typed.has(input)) input.value = hours[input.name] ?? "";
  }
}

form.addEventListener("input", ({ target }) => {
  if (target.name.startsWith("hours_")) typed[target.value ? "add" : "delete"](target);
  if (target.name.startsWith("tonnes_")) propose();
});

// On a slow network, typing may begin before this script has come.
if (tonnes.some((input) => input.value !== input.defaultValue)) propose();
