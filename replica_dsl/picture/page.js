// Answers the reader: the pointer, the keyboard, the search box and the buttons.

const ZOOM_STEP = 1.25;
const SMALLEST_FIT = 0.75; // text any smaller is hard to read

let openedBySearch = [];

// Moving about

function vertexAt(event) {
  return tree.vertices[event.target.closest(".vertex")?.dataset.place];
}

function goTo(vertex) {
  moveCursor(vertex);
  highlightChosen();
  drawn.get(vertex).scrollIntoView({ block: "center", inline: "center" });
}

/** Goes to a vertex of the whole tree, from either view. */
function visit(vertex) {
  whole.reveal([vertex]);
  showView(scene.whole);
  goTo(vertex);
  drawn.get(vertex).focus({ preventScroll: true });
}

function toggle(vertex) {
  if (sums(vertex)) return visit(whole.vertices[vertex.opens]);
  openedBySearch = [];
  moveCursor(vertex);
  redraw(() => (vertex.open = !vertex.open));
}

function openAll(open) {
  if (tree !== whole) showView(scene.whole);
  openedBySearch = [];
  redraw(() => tree.openAll(open));
  goTo(open ? cursor : tree.root);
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
  if ((cursor.children.length || sums(cursor)) && (opens || /^(Enter| )$/.test(event.key))) toggle(cursor);
  else drawn.get(neighbour(cursor, event.key))?.focus();
}

// Searching

function showMatch(index) {
  const count = grouped(matches.length);
  byId("found").value = matches.length ? `${index + 1} of ${count}` : byId("search").value.trim() && "No match";
  markMatches();
  if (!matches.length) return highlightChosen();
  if (tree !== whole) showView(scene.whole);
  if (openedBySearch.length || !drawn.has(matches[index])) {
    for (const vertex of openedBySearch) vertex.open = false; // else each letter typed would leave a branch open
    openedBySearch = tree.reveal([matches[index]]);
    draw();
  }
  goTo(matches[index]);
}

// Policies and views

/** The whole tree stays as it is, folds and all; each policy has an overview of its own. */
function showScene(chosen) {
  const wanted = scene && tree === whole ? chosen.whole : (chosen.overview ?? chosen.whole);
  scene = chosen;
  for (const part of document.querySelectorAll("[data-policy]")) part.hidden = part.dataset.policy !== scene.policy;
  byId("views").hidden = !scene.overview;
  byId("to-sites").disabled = !byId("sites").querySelector(":not([hidden]) > table");
  if (view && !wanted.vertices && !wanted.blamed.length) showView(wanted);
  else enter(wanted);
}

/** Shows a view from its start: the conflict if there is one, or else the root. */
function enter(wanted) {
  if (!wanted.vertices) whole.reveal(wanted.blamed.map((place) => whole.vertices[place]));
  showView(wanted);
  if (wanted.vertices) fitToScreen();
  goTo(tree.vertices[wanted.blamed[0] ?? 0]);
}

function showView(wanted) {
  const shape = wanted.vertices ? new Tree(wanted.vertices).openAll(true) : whole;
  if (shape !== tree) [tree, cursor, zoom, drawn] = [shape, shape.root, 1, new Map()];
  byId(tree === whole ? "whole" : "overview").checked = true;
  redraw(() => {
    view = wanted;
    write("caption", view.caption);
    byId("legend").replaceChildren(...view.legend.map(legendItem));
  });
}

function fitToScreen() {
  const [room, size] = [byId("view"), byId("canvas").viewBox.baseVal];
  zoom = Math.max(SMALLEST_FIT, Math.min(1, room.clientWidth / size.width, room.clientHeight / size.height));
  draw();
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
  matches = whole.find(byId("search").value);
  showMatch(0);
});
on("finder", "submit", (event) => {
  event.preventDefault();
  showMatch((matches.indexOf(cursor) + 1) % matches.length);
});
on("overview", "change", () => enter(scene.overview));
on("whole", "change", () => enter(scene.whole));
on("fold", "click", () => openAll(false));
on("unfold", "click", () => openAll(true));
on("smaller", "click", () => redraw(() => (zoom = Math.max(zoom / ZOOM_STEP, 0.1))));
on("larger", "click", () => redraw(() => (zoom = Math.min(zoom * ZOOM_STEP, 4))));
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").select();
  byId("search").focus();
});

byId("policies").append(...data.scenes.map(policyButton));
whole.openTop();
showScene(data.scenes.find((option) => option.policy === data.first));
