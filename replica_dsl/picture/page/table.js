// The tables by site: a heading sorts one, under every choice alike, and a name leads to its place in the tree.

const inOrder = new Intl.Collator("en", { numeric: true }).compare;

/** Figures go from the largest down and names from A, and the other way at the next click. */
function sortBy(heading) {
  const isText = heading.classList.contains("text");
  const rising = heading.ariaSort ? heading.ariaSort === "descending" : isText;
  const value = (cell) => Number(cell.dataset.value ?? -1);
  const compare = (a, b) => (isText ? inOrder(a.textContent, b.textContent) : value(a) - value(b) || 0);
  const column = heading.cellIndex;
  for (const table of byId("sites").querySelectorAll(`[data-name="${heading.closest("table").dataset.name}"]`)) {
    const [body, headings] = [table.tBodies[0], table.tHead.rows[0].cells];
    body.append(...[...body.rows].sort((a, b) => (rising ? 1 : -1) * compare(a.cells[column], b.cells[column])));
    for (const other of headings) other.ariaSort = null;
    headings[column].ariaSort = rising ? "ascending" : "descending";
  }
}

on("sites", "click", ({ target }) => {
  if (target.closest("thead th")) sortBy(target.closest("th"));
  else if (target.dataset.place) visit(whole.vertices[target.dataset.place]);
});
