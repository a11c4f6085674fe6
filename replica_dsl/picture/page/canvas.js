// Draws the tree and lights its paths. Cards arrive as finished SVG; all other text is set as text, never as markup.

const MARGIN = 24;
const TOGGLE_ROOM = 14;
const LETTER_WIDTH = 6.5; // enough on average, for the words beside a fold

const byId = (id) => document.getElementById(id);
const grouped = new Intl.NumberFormat("en").format;
const data = JSON.parse(byId("data").textContent);
const whole = new Tree(data.vertices);

let scene; // the answer under one policy
let view; // its overview, or its cards for the whole tree
let tree = whole; // the shape of that view
let zoom = 1;
let drawn = new Map(); // from each vertex in view to its element
let cursor = tree.root; // where the keyboard enters the tree
let matches = [];
let titlesFound = new Set(); // by their places in the catalogue
let kept; // the vertex whose details stay when the pointer is on nothing

// Drawing

function draw() {
  const hadFocus = byId("cards").contains(document.activeElement);
  const { shown, height } = tree.arrange(data.metrics.gap);
  const reach = (vertex) => vertex.left + vertex.width + TOGGLE_ROOM + LETTER_WIDTH * foldedAway(vertex).length;
  const size = [shown.reduce((most, vertex) => Math.max(most, reach(vertex)), 0) + 2 * MARGIN, height + 2 * MARGIN];
  byId("canvas").setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${size.join(" ")}`);
  byId("canvas").setAttribute("width", size[0] * zoom);
  byId("canvas").setAttribute("height", size[1] * zoom);

  const linked = shown.slice(1).sort((a, b) => cardOf(a).weight - cardOf(b).weight);
  byId("links").innerHTML = linked.map(linkMarkup).join("");
  byId("cards").innerHTML = shown.map(vertexMarkup).join("");
  drawn = new Map([...byId("cards").children].map((element, index) => [shown[index], element]));
  for (const [vertex, element] of drawn) element.ariaLabel = detailsOf(vertex, cardOf(vertex)).map(spoken).join(". ");
  paintTree();
  markMatches();

  while (!drawn.has(cursor)) cursor = cursor.parent;
  moveCursor(cursor);
  if (hadFocus) drawn.get(cursor).focus({ preventScroll: true });
  highlightChosen();
}

function moveCursor(vertex) {
  drawn.get(cursor)?.setAttribute("tabindex", -1);
  cursor = vertex;
  drawn.get(cursor)?.setAttribute("tabindex", 0);
}

function markMatches() {
  const found = new Set(matches);
  for (const [vertex, element] of drawn) element.classList.toggle("match", found.has(vertex));
}

function cardOf(vertex) {
  return view.cards[vertex.place];
}

function linkMarkup(vertex) {
  return cardOf(vertex).link.replace('d=""', `data-of="${vertex.place}" d="${route(vertex)}"`);
}

function vertexMarkup(vertex) {
  const isParent = vertex.children.length > 0;
  return `<g class="vertex" role="treeitem" tabindex="-1" data-place="${vertex.place}" aria-level="${vertex.depth + 1}"
    ${isParent ? `aria-expanded="${vertex.open}"` : ""} transform="translate(${vertex.left} ${vertex.y})"
    >${cardOf(vertex).mark}${isParent || sums(vertex) ? toggleMarkup(vertex) : ""}</g>`;
}

/** Whether this is a card of an overview that stands for vertices of the whole tree. */
function sums(vertex) {
  return Number.isInteger(vertex.opens);
}

function toggleMarkup(vertex) {
  const sign = `<circle r="6.5"/><path d="M-3.5 0h7${vertex.open && !sums(vertex) ? "" : "M0 -3.5v7"}"/>`;
  const summary = foldedAway(vertex) && `<text x="10" y="4">${foldedAway(vertex)}</text>`; // counts, and no names
  return `<g class="toggle" transform="translate(${vertex.width + 3} 0)">${sign}${summary}</g>`;
}

function route({ parent, left, y }) {
  const [start, drop] = [parent.left + parent.width, y - parent.y];
  const bend = Math.min(data.metrics.bend, Math.abs(drop) / 2);
  const turn = Math.sign(drop) * bend;
  const corners = `q${bend} 0 ${bend} ${turn}V${y - turn}q0 ${turn} ${bend} ${turn}`;
  return `M${start} ${parent.y}h${data.metrics.stem - bend}${corners}H${left}`;
}

function html(tag, ...content) {
  const element = document.createElement(tag);
  element.append(...content);
  return element;
}

/** Makes a change and draws it, with the cursor's vertex left where it was on the screen. */
function redraw(change) {
  const [anchor, before] = [cursor, drawn.get(cursor)?.firstChild.getBoundingClientRect()];
  change();
  draw();
  const after = drawn.get(anchor)?.firstChild.getBoundingClientRect();
  const middle = (box) => box.y + box.height / 2;
  if (before && after) byId("view").scrollBy(after.x - before.x, middle(after) - middle(before));
}

// Paths

/** Lights the way from a vertex to its servers, and to a replica from all that it serves. */
function highlight(vertex) {
  for (const element of byId("cards").querySelectorAll(".lit")) element.classList.remove("lit");
  const links = vertex ? [...linksOf(vertex)].filter((other) => drawn.has(other)) : [];
  const lit = new Set(vertex ? [vertex, ...links, ...links.map((other) => other.parent)] : []);
  for (const other of lit) drawn.get(other).classList.add("lit");
  byId("halo").innerHTML = links.map((other) => `<path d="${route(other)}"/>`).join("");
  describe(vertex, vertex && cardOf(vertex));
}

function linksOf(vertex) {
  const { servers } = cardOf(vertex);
  const served = tree.below(vertex).filter((other) => cardOf(other).servers.includes(vertex.place));
  const farthest = scene.placed ? tree.vertices[Math.min(vertex.place, ...servers)] : tree.root;
  return tree.waysUp([vertex, ...served], farthest);
}

function foldedAway(vertex) {
  if (vertex.open || !vertex.children.length) return "";
  const sites = tree.below(vertex).reduce((sum, other) => sum + cardOf(other).sites, 0);
  return vertex.below + (sites ? `; ${grouped(sites)} site${sites > 1 ? "s" : ""}` : "");
}

/** With the pointer on nothing, the vertex that was chosen or that the search has reached stays lit. */
function highlightChosen() {
  if (isOnMap()) return highlightDot(kept);
  const found = matches.includes(cursor);
  byId("cards").querySelector(".current")?.classList.remove("current");
  drawn.get(cursor).classList.toggle("current", found);
  highlight(kept && cursor);
}
