// All that there is to say of one vertex. A long list shows its start, and a button opens the rest.

const MOST_LISTED = 12;

let described; // the card and the search that the details were written for

function describe(vertex, card) {
  byId("about").hidden = !vertex;
  byId("about").classList.toggle("kept", Boolean(kept));
  if (!vertex || (described?.card === card && described.titles === titlesFound)) return;
  described = { card, titles: titlesFound };
  const titles = titlesOf(card);
  const wanted = titles.filter((title) => titlesFound.has(title));
  const named = (lead, places) => (places.length ? [[lead, places.map((place) => data.titles[place])]] : []);
  const [name, ...details] = detailsOf(vertex, card);
  const lines = [name, ...named("Holds ", wanted), ...details, ...named("Titles: ", titles)];
  byId("details").replaceChildren(...lines.map(paragraph));
}

/** A card's own details are of the case that it arrives with, so in another they say so. */
function detailsOf(vertex, card) {
  if (!shownCase) return [vertex.name, ...card.details];
  const { name } = scene.cases.scenarios[scene.cases.opening];
  return [vertex.name, shownCase.about(card), `In normal working${name && `, in ${name}`}:`, ...card.details];
}

/** A line is a text, or the words that lead into a list, and the list. */
function paragraph(line) {
  if (typeof line === "string") return html("p", line);
  const [lead, items] = line;
  if (items.length <= MOST_LISTED) return html("p", lead + items.join(", "));
  const more = html("button", `and ${grouped(items.length - MOST_LISTED)} more`);
  more.addEventListener("click", () => (more.parentNode.textContent = lead + items.join(", ")));
  return html("p", `${lead}${items.slice(0, MOST_LISTED).join(", ")} `, more);
}

/** A site's titles come as runs of places in the catalogue, which goes from the most popular: the first of each, and how many. */
function titlesOf(card) {
  return (card.titles ?? []).flatMap(([first, count]) => Array.from({ length: count }, (_, step) => first + step));
}

function spoken(line) {
  return typeof line === "string" ? line : line[0] + line[1].slice(0, MOST_LISTED).join(", ");
}
