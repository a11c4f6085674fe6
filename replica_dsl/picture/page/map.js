// The map, which is all that a mesh is shown as. It arrives as finished SVG, with a layer for each scene.

const RING_GAP = 3;

function isOnMap() {
  return byId("picture").classList.contains("on-map");
}

function mapLayer() {
  return byId("map")?.querySelector("[data-scene]:not([hidden])");
}

function showMap(vertex) {
  byId("picture").classList.add("on-map");
  markView();
  keep(vertex);
  if (!byId("map").hasAttribute("width")) fit();
}

/** The disc of each vertex that has one, by its place. */
function discs() {
  return new Map([...mapLayer().querySelectorAll("[data-place]")].map((dot) => [Number(dot.dataset.place), dot.firstChild]));
}

function goToDot(vertex) {
  const disc = discs().get(vertex.place);
  if (disc) centre(disc);
  cursor = vertex;
  keep(vertex);
}

/** Rings a vertex, its servers, those that it serves, and the matches of the search. Its details keep clear of it. */
function highlightDot(vertex) {
  const [{ cards }, discAt] = [scene.whole, discs()];
  const ring = (kind) => (place) => {
    if (!discAt.has(place)) return "";
    const [x, y, radius] = ["cx", "cy", "r"].map((name) => Number(discAt.get(place).getAttribute(name)));
    return `<circle class="${kind}" cx="${x}" cy="${y}" r="${radius + RING_GAP}"/>`;
  };
  const served = [...discAt.keys()].filter((place) => cards[place].servers.includes(vertex?.place));
  const lit = new Set(vertex && !shownCase ? [...cards[vertex.place].servers, ...served] : []);
  lit.delete(vertex?.place);
  const found = matches.map(({ place }) => place);
  byId("rings").innerHTML = [...[...lit].map(ring("lit")), ...found.map(ring("match")), ring("current")(vertex?.place)].join("");

  const [room, disc] = [byId("view"), discAt.get((kept ?? vertex)?.place)].map((each) => each?.getBoundingClientRect());
  byId("about").classList.toggle("above", disc?.top > room.top + room.height / 2);
  describe(vertex, vertex && cards[vertex.place]);
}
