// Answers the reader: the pointer, the keyboard, the search box and the buttons.

const ZOOM_STEP = 1.25;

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

function toggle(vertex) {
  openedBySearch = [];
  moveCursor(vertex);
  redraw(() => (vertex.open = !vertex.open));
}

function openAll(open) {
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
  if (cursor.children.length && (opens || event.key === "Enter" || event.key === " ")) toggle(cursor);
  else drawn.get(neighbour(cursor, event.key))?.focus();
}

// Searching

function showMatch(index) {
  const count = grouped(matches.length);
  byId("found").value = matches.length ? `${index + 1} of ${count}` : byId("search").value.trim() && "No match";
  markMatches();
  if (!matches.length) return highlightChosen();
  if (openedBySearch.length || !drawn.has(matches[index])) {
    for (const vertex of openedBySearch) vertex.open = false; // else each letter typed would leave a branch open
    openedBySearch = tree.reveal([matches[index]]);
    draw();
  }
  goTo(matches[index]);
}

// Policies

function showScene(chosen) {
  const blamed = chosen.blamed.map((place) => tree.vertices[place]);
  redraw(() => {
    scene = chosen;
    tree.reveal(blamed);
    write("caption", scene.caption);
    byId("legend").replaceChildren(...scene.legend.map(legendItem));
  });
  if (blamed.length) goTo(blamed[0]);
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
tree.openTop();
showScene(data.scenes.find((option) => option.policy === data.first));
goTo(cursor);
