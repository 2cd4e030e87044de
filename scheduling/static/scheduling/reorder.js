// Rows of a list can be dragged into another order. A drop sends the form, as the arrows do.

for (const form of document.querySelectorAll("form[data-reorder]")) {
  const body = form.querySelector("tbody");
  let dragged = null;

  for (const row of body.rows) row.draggable = true;
  body.addEventListener("dragstart", ({ target, dataTransfer }) => {
    dragged = target.closest?.("tr");
    dataTransfer.effectAllowed = "move";
  });
  body.addEventListener("dragend", () => (dragged = null));
  body.addEventListener("dragover", (event) => dragged && event.preventDefault());
  body.addEventListener("drop", (event) => {
    const row = event.target.closest("tr");
    event.preventDefault();
    if (!dragged || !row || row === dragged) return;
    row[row.rowIndex > dragged.rowIndex ? "after" : "before"](dragged);
    const value = [...body.rows].map((each) => each.dataset.id).join();
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "order", value }));
    form.requestSubmit();
  });
}
