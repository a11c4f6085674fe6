// The table of sites: a heading sorts it, and a name leads to its place in the tree.

const inOrder = new Intl.Collator("en", { numeric: true }).compare;

/** Figures go from the largest down and names from A, and the other way at the next click. */
function sortBy(heading) {
  const isText = heading.classList.contains("text");
  const rising = heading.ariaSort ? heading.ariaSort === "descending" : isText;
  const figure = (cell) => Number(cell.dataset.value ?? -1);
  const compare = (a, b) => (isText ? inOrder(a.textContent, b.textContent) : figure(a) - figure(b) || 0);
  const [column, body] = [heading.cellIndex, heading.closest("table").tBodies[0]];
  body.append(...[...body.rows].sort((a, b) => (rising ? 1 : -1) * compare(a.cells[column], b.cells[column])));
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = rising ? "ascending" : "descending";
}

on("sites", "click", ({ target }) => {
  if (target.closest("thead th")) sortBy(target.closest("th"));
  else if (target.dataset.place) visit(whole.vertices[target.dataset.place]);
});
on("to-sites", "click", () => byId("sites").scrollIntoView({ block: "start", inline: "start" }));
