// The ledger's forms. They work without this.

const form = document.querySelector("#content-main > form[id$='_form']");
const meaning = document.getElementById("meaning");

// Say what the reliability parameters mean while they are typed. The server does the sums.
const parameters = [...(meaning?.closest("fieldset").querySelectorAll("input") ?? [])];
let asking;

async function explain() {
  asking?.abort();
  asking = new AbortController();
  const query = new URLSearchParams(parameters.map((input) => [input.name, input.value]));
  query.set("equipment_type", form.elements.equipment_type?.value ?? "");
  query.set("members", [...form.querySelectorAll("#members-group .field-name input")].filter((each) => each.value).length);
  try {
    const response = await fetch(`${meaning.dataset.url}?${query}`, { signal: asking.signal });
    const { texts, refused, inherited } = await response.json();
    meaning.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement("p"), { textContent })));
    meaning.classList.toggle("error", refused);
    for (const input of parameters) input.placeholder = inherited[input.name] ?? "";
  } catch (error) {
    // Better to say nothing than to describe other numbers than those in the form.
    if (error.name !== "AbortError") meaning.replaceChildren();
  }
}

if (parameters.length) {
  form.addEventListener("input", ({ target }) => {
    if (target.matches("[name=equipment_type], #members-group *") || parameters.includes(target)) explain();
  });
  explain();
}
