// Answers the reader: the pointer, the keyboard, the search box and the buttons.

const ZOOM_STEP = 1.25;
const SMALLEST_START = 0.6; // text any smaller is hard to read, so only the button Fit goes below it
const LARGEST_FIT = { tree: 1.15, map: 1.6 };

let openedBySearch = [];
let mapZoom = 1;
let titleKeys;

// Moving about

function vertexAt(event) {
  return tree.vertices[event.target.closest(".vertex")?.dataset.place];
}

function goTo(vertex) {
  moveCursor(vertex);
  highlightChosen();
  centre(drawn.get(vertex).firstChild);
}

function centre(mark) {
  const [room, box] = [byId("view"), mark].map((each) => each.getBoundingClientRect());
  byId("view").scrollBy((box.left + box.right - room.left - room.right) / 2, (box.top + box.bottom - room.top - room.bottom) / 2);
}

/** Goes to a vertex of the whole tree, from any view, or to its dot on a mesh. */
function visit(vertex) {
  if (data.isMesh) goToDot(vertex);
  else {
    whole.reveal([vertex]);
    showView(scene.whole);
    goTo(vertex);
    drawn.get(vertex).focus({ preventScroll: true });
  }
  byId("picture").scrollIntoView({ block: "nearest" });
}

function keep(vertex) {
  kept = vertex;
  highlightChosen();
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

/** The vertices with such a name, and then the sites that hold such a title. A title's whole name finds it alone. */
function search() {
  const text = byId("search").value;
  const wanted = searchKey(text.trim());
  titleKeys ??= data.titles.map(searchKey);
  const holdsIt = titleKeys.includes(wanted) ? (key) => key === wanted : (key) => wanted && key.includes(wanted);
  titlesFound = new Set([...titleKeys.keys()].filter((place) => holdsIt(titleKeys[place])));
  const holds = (vertex) => titlesOf(scene.whole.cards[vertex.place]).some((title) => titlesFound.has(title));
  matches = [...new Set([...whole.find(text), ...(titlesFound.size ? whole.vertices.filter(holds) : [])])];
}

function showCount(index) {
  const count = grouped(matches.length);
  byId("found").value = matches.length ? `${index + 1} of ${count}` : byId("search").value.trim() && "No match";
}

function showMatch(index) {
  showCount(index);
  markMatches();
  if (!matches.length) return keep(undefined);
  if (data.isMesh) return goToDot(matches[index]);
  if (tree !== whole || isOnMap()) showView(scene.whole);
  kept = matches[index];
  if (openedBySearch.length || !drawn.has(matches[index])) {
    for (const vertex of openedBySearch) vertex.open = false; // else each letter typed would leave a branch open
    openedBySearch = tree.reveal([matches[index]]);
    draw();
  }
  goTo(matches[index]);
}

// Scenes and views

/** The reader keeps the view, the zoom and the vertex, and in the whole tree the folds too. */
function showScene(chosen) {
  const wanted = scene && tree === whole ? chosen.whole : (chosen.overview ?? chosen.whole);
  const [wasOnMap, was] = [isOnMap(), view && { zoom, kept, name: cursor.name, isWhole: tree === whole }];
  const [left, top] = [byId("view").scrollLeft, byId("view").scrollTop];
  scene = chosen;
  const index = String(data.scenes.indexOf(scene));
  for (const part of document.querySelectorAll("[data-scene]")) part.toggleAttribute("hidden", part.dataset.scene !== index);
  offerCases();
  search();
  showCount(Math.max(matches.indexOf(cursor), 0));
  if (data.isMesh) return showMap(kept);
  if (!was || wanted.blamed.length) enter(wanted);
  else showView(wanted);
  if (was && !was.isWhole && !wanted.blamed.length) {
    const same = tree.vertices.find((vertex) => vertex.name === was.name);
    [zoom, cursor, kept] = [was.zoom, same ?? tree.root, was.kept && same];
    draw();
  }
  if (wasOnMap) showMap(was.kept);
  if (wasOnMap || (was && !was.isWhole && !wanted.blamed.length)) byId("view").scrollTo(left, top);
}

/** Shows a view from its start: the conflict if there is one, or else the root. */
function enter(wanted) {
  if (!wanted.vertices) whole.reveal(wanted.blamed.map((place) => whole.vertices[place]));
  kept = undefined;
  showView(wanted);
  fit(SMALLEST_START);
  goTo(tree.vertices[wanted.blamed[0] ?? 0]);
}

function showView(wanted) {
  const shape = wanted.vertices ? new Tree(wanted.vertices).openAll(true) : whole;
  if (shape !== tree) [tree, cursor, zoom, drawn, kept] = [shape, shape.root, 1, new Map(), undefined];
  byId("picture").classList.remove("on-map");
  markView();
  redraw(() => {
    view = wanted;
    byId("tree-notes").textContent = view.notes.join(" ");
    byId("legend").replaceChildren(...view.legend.map(legendItem));
  });
}

function markView() {
  byId("on-map").parentNode.hidden = !byId("map");
  byId("overview").parentNode.hidden = !scene.overview;
  byId("views").hidden = data.isMesh || (!byId("map") && !scene.overview);
  byId(isOnMap() ? "on-map" : tree === whole ? "whole" : "overview").checked = true;
}

function fit(least = 0) {
  const [room, size] = [byId("view"), byId(isOnMap() ? "map" : "canvas").viewBox.baseVal];
  const fitting = Math.min((room.offsetWidth - 3) / size.width, (room.offsetHeight - 3) / size.height);
  zoomTo(Math.max(least, Math.min(fitting, LARGEST_FIT[isOnMap() ? "map" : "tree"])));
}

function zoomBy(factor) {
  const now = isOnMap() ? mapZoom : zoom;
  zoomTo(Math.min(Math.max(now * factor, Math.min(now, 0.1)), 4));
}

/** The map keeps its middle in view, and the tree its cursor. */
function zoomTo(wanted) {
  if (!isOnMap()) return redraw(() => (zoom = wanted));
  const [room, size] = [byId("view"), byId("map").viewBox.baseVal];
  const across = (room.scrollLeft + room.clientWidth / 2) / room.scrollWidth;
  const down = (room.scrollTop + room.clientHeight / 2) / room.scrollHeight;
  mapZoom = wanted;
  byId("map").setAttribute("width", size.width * wanted);
  byId("map").setAttribute("height", size.height * wanted);
  room.scrollTo(across * room.scrollWidth - room.clientWidth / 2, down * room.scrollHeight - room.clientHeight / 2);
}

function enlarge(isWanted) {
  byId("enlarge").ariaPressed = byId("picture").classList.toggle("enlarged", isWanted);
  fit(SMALLEST_START);
}

function legendItem([sample, meaning]) {
  const item = html("li", meaning);
  item.insertAdjacentHTML("afterbegin", `<svg width="30" height="18" viewBox="-1 -9 30 18">${sample}</svg>`);
  return item;
}

// Wiring

const on = (id, type, listener) => byId(id).addEventListener(type, listener);
const dotAt = (event) => whole.vertices[event.target.closest("#map [data-place]")?.dataset.place];

on("view", "pointerover", (event) => {
  if (dotAt(event)) highlightDot(dotAt(event));
  else if (vertexAt(event)) highlight(vertexAt(event));
  else highlightChosen();
});
on("view", "pointerleave", highlightChosen);
on("view", "click", (event) => (event.target.closest(".toggle") ? toggle(vertexAt(event)) : keep(dotAt(event) ?? vertexAt(event))));
on("view", "keydown", (event) => vertexAt(event) && onTreeKey(event));
on("view", "focusin", (event) => {
  if (!vertexAt(event)) return;
  moveCursor(vertexAt(event));
  keep(cursor);
});
on("close", "click", () => keep(undefined));
on("search", "input", () => {
  search();
  showMatch(0);
});
on("finder", "submit", (event) => {
  event.preventDefault();
  showMatch((matches.indexOf(cursor) + 1) % matches.length);
});
on("on-map", "change", () => showMap());
on("overview", "change", () => enter(scene.overview));
on("whole", "change", () => enter(scene.whole));
on("fold", "click", () => openAll(false));
on("unfold", "click", () => openAll(true));
on("enlarge", "click", () => enlarge(byId("enlarge").ariaPressed !== "true"));
on("fit", "click", () => fit());
on("smaller", "click", () => zoomBy(1 / ZOOM_STEP));
on("larger", "click", () => zoomBy(ZOOM_STEP));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && kept) keep(undefined);
  else if (event.key === "Escape" && byId("enlarge").ariaPressed === "true") enlarge(false);
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").select();
  byId("search").focus();
});
