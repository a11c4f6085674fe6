// Draws the tree and answers the reader. Cards arrive as finished SVG; all other text is set as text, never as markup.

const MARGIN = 24;
const SUMMARY_ROOM = 70; // for the count beside a folded node
const ZOOM_STEP = 1.25;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const tree = new Tree(data.vertices);

let scene;
let zoom = 1;
let drawn = new Map(); // from each vertex in view to its element
let cursor = tree.root; // where the keyboard enters the tree
let matches = [];
let openedBySearch = [];

// Drawing

function draw() {
  const hadFocus = byId("cards").contains(document.activeElement);
  const { shown, height } = tree.arrange(2 * data.metrics.gap);
  const right = shown.reduce((most, vertex) => Math.max(most, vertex.left + vertex.width), 0);
  const size = [right + SUMMARY_ROOM + MARGIN, height + 2 * MARGIN];
  byId("canvas").setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${size.join(" ")}`);
  byId("canvas").setAttribute("width", size[0] * zoom);
  byId("canvas").setAttribute("height", size[1] * zoom);

  const linked = shown.slice(1).sort((a, b) => cardOf(a).weight - cardOf(b).weight);
  byId("links").innerHTML = linked.map((vertex) => cardOf(vertex).link.replace('d=""', `d="${route(vertex)}"`)).join("");
  byId("cards").innerHTML = shown.map(vertexMarkup).join("");
  drawn = new Map([...byId("cards").children].map((element, index) => [shown[index], element]));
  for (const [vertex, element] of drawn) element.ariaLabel = [vertex.name, ...cardOf(vertex).details].join(". ");
  for (const vertex of matches) drawn.get(vertex)?.classList.add("match");

  while (!drawn.has(cursor)) cursor = cursor.parent;
  moveCursor(cursor);
  if (hadFocus) drawn.get(cursor).focus({ preventScroll: true });
  highlightChosen();
}

function cardOf(vertex) {
  return scene.cards[vertex.place];
}

function vertexMarkup(vertex) {
  const isParent = vertex.children.length > 0;
  return `<g class="vertex" role="treeitem" tabindex="-1" data-place="${vertex.place}" aria-level="${vertex.depth + 1}"
    ${isParent ? `aria-expanded="${vertex.open}"` : ""} transform="translate(${vertex.left} ${vertex.y})"
    >${cardOf(vertex).mark}${isParent ? toggleMarkup(vertex) : ""}</g>`;
}

function toggleMarkup(vertex) {
  const sign = `<circle r="6.5"/><path d="M-3.5 0h7${vertex.open ? "" : "M0 -3.5v7"}"/>`;
  const summary = vertex.open ? "" : `<text x="10" y="4">${(vertex.size - 1).toLocaleString("en")}</text>`;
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

function write(id, lines) {
  byId(id).replaceChildren(...lines.map((line) => html("p", line)));
}

/** Makes a change and draws it, with the cursor's vertex left where it was on the screen. */
function redraw(change) {
  const [anchor, before] = [cursor, drawn.get(cursor)?.firstChild.getBoundingClientRect()];
  change();
  draw();
  const after = drawn.get(anchor)?.firstChild.getBoundingClientRect();
  if (before && after) byId("view").scrollBy(after.x - before.x, after.y - before.y + (after.height - before.height) / 2);
}

// Paths

/** Lights the way from a vertex to its servers, and to a replica from all that it serves. */
function highlight(vertex) {
  for (const element of byId("cards").querySelectorAll(".lit")) element.classList.remove("lit");
  const links = vertex ? [...linksOf(vertex)].filter((other) => drawn.has(other)) : [];
  const lit = new Set(vertex ? [vertex, ...links, ...links.map((other) => other.parent)] : []);
  for (const other of lit) drawn.get(other).classList.add("lit");
  byId("halo").innerHTML = links.map((other) => `<path d="${route(other)}"/>`).join("");
  write("details", vertex ? [vertex.name, cardOf(vertex).details.join(" · "), ...foldedAway(vertex)] : []);
}

function linksOf(vertex) {
  const { servers } = cardOf(vertex);
  const served = tree.below(vertex).filter((other) => cardOf(other).servers.includes(vertex.place));
  const farthest = scene.placed ? tree.vertices[Math.min(vertex.place, ...servers)] : tree.root;
  return tree.waysUp([vertex, ...served], farthest);
}

function foldedAway(vertex) {
  if (vertex.open || !vertex.children.length) return [];
  const below = tree.below(vertex);
  const holders = below.filter((other) => cardOf(other).replica).length;
  return [`Folded: ${below.length.toLocaleString("en")} below it, ${holders.toLocaleString("en")} with a replica`];
}

/** With the pointer on nothing, the vertex that has the focus or that the search has reached stays lit. */
function highlightChosen() {
  const found = matches.includes(cursor);
  byId("cards").querySelector(".current")?.classList.remove("current");
  drawn.get(cursor).classList.toggle("current", found);
  highlight(found || document.activeElement === drawn.get(cursor) ? cursor : undefined);
}

// Moving about

function vertexAt(event) {
  return tree.vertices[event.target.closest(".vertex")?.dataset.place];
}

function moveCursor(vertex) {
  drawn.get(cursor)?.setAttribute("tabindex", -1);
  cursor = vertex;
  drawn.get(cursor)?.setAttribute("tabindex", 0);
}

function goTo(vertex) {
  moveCursor(vertex);
  draw();
  drawn.get(vertex).scrollIntoView({ block: "center", inline: "center" });
}

function toggle(vertex) {
  openedBySearch = [];
  moveCursor(vertex);
  redraw(() => (vertex.open = !vertex.open));
}

function neighbour(vertex, key) {
  const column = [...drawn.keys()].filter((other) => other.depth === vertex.depth);
  const index = column.indexOf(vertex);
  const moves = { ArrowUp: column[index - 1], ArrowDown: column[index + 1], ArrowLeft: vertex.parent, Home: tree.root };
  return key === "ArrowRight" ? vertex.children[(vertex.children.length - 1) >> 1] : moves[key];
}

function onTreeKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || !/^(Arrow|Enter|Home| )/.test(event.key)) return;
  event.preventDefault();
  const opens = event.key === "ArrowRight" && !cursor.open;
  if (cursor.children.length && (opens || event.key === "Enter" || event.key === " ")) toggle(cursor);
  else drawn.get(neighbour(cursor, event.key))?.focus();
}

function showMatch(index) {
  const count = matches.length.toLocaleString("en");
  byId("found").value = matches.length ? `${index + 1} of ${count}` : byId("search").value.trim() && "No match";
  if (!matches.length) return draw();
  for (const vertex of openedBySearch) vertex.open = false; // else each letter typed would leave a branch open
  openedBySearch = tree.reveal([matches[index]]);
  goTo(matches[index]);
}

// Policies

function showScene(chosen) {
  redraw(() => {
    scene = chosen;
    write("caption", scene.caption);
    byId("legend").replaceChildren(...scene.legend.map(legendItem));
  });
  const blamed = scene.blamed.map((place) => tree.vertices[place]);
  if (blamed.length) {
    tree.reveal(blamed);
    goTo(blamed[0]);
  }
}

function legendItem([sample, meaning]) {
  const item = html("li", meaning);
  item.insertAdjacentHTML("afterbegin", `<svg width="30" height="18" viewBox="-1 -9 30 18">${sample}</svg>`);
  return item;
}

function policyButton(option) {
  const input = Object.assign(html("input"), { type: "radio", name: "policy", value: option.policy });
  input.checked = option.policy === data.first;
  input.addEventListener("change", () => showScene(option));
  return html("label", input, html("b", option.policy), ` ${option.outcome}`);
}

// Wiring

const on = (id, type, listener) => byId(id).addEventListener(type, listener);

on("view", "pointerover", (event) => (vertexAt(event) ? highlight(vertexAt(event)) : highlightChosen()));
on("view", "pointerleave", highlightChosen);
on("view", "click", (event) => event.target.closest(".toggle") && toggle(vertexAt(event)));
on("view", "keydown", (event) => vertexAt(event) && onTreeKey(event));
on("view", "focusin", (event) => {
  moveCursor(vertexAt(event) ?? cursor);
  highlightChosen();
});
on("view", "focusout", () => highlight(undefined));
on("search", "input", () => {
  matches = tree.find(byId("search").value);
  showMatch(0);
});
on("finder", "submit", (event) => {
  event.preventDefault();
  showMatch((matches.indexOf(cursor) + 1) % matches.length);
});
on("fold", "click", () => {
  openedBySearch = [];
  tree.openAll(false);
  goTo(tree.root);
});
on("unfold", "click", () => {
  openedBySearch = [];
  redraw(() => tree.openAll(true));
});
on("smaller", "click", () => redraw(() => (zoom = Math.max(zoom / ZOOM_STEP, 0.1))));
on("larger", "click", () => redraw(() => (zoom = Math.min(zoom * ZOOM_STEP, 4))));
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").select();
  byId("search").focus();
});

byId("policies").append(...data.scenes.map(policyButton));
tree.openTop();
showScene(data.scenes.find((option) => option.policy === data.first));
goTo(cursor);
