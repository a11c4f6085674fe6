// A scenario, and a site that is lost. Cards and maps arrive with the figures of the busiest scenario in normal working;
// for any other case, their loads and links are written over, and their routes give way to the demand alone.

const MOST_TAKERS = 4;
const DIGIT_WIDTH = 6.2;
const coarse = new Intl.NumberFormat("en", { maximumFractionDigits: 2, roundingMode: "trunc" }).format;
const fine = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, roundingMode: "trunc" }).format;
const cleaned = (amount) => Number(amount.toFixed(9)); // of the errors that adding floats leaves
const figure = (amount) => (cleaned(amount) < 1 ? fine : coarse)(cleaned(amount));
const outOf = (used, limit) => `${figure(used)}/${limit === Infinity ? "∞" : figure(limit)}`;
const total = (rows, of) => cleaned(rows.reduce((sum, row) => sum + of(row), 0));
const mapsAsDrawn = new Map();

let shownCase; // undefined for the case that the cards arrive with

class Case {
  constructor(cases, scenario, lost) {
    Object.assign(this, { cases, scenario, lost, failure: scenario.failures[lost] });
  }

  demand = (row) => this.scenario.demand[row];
  moreLoad = (row) => this.failure?.loads[row] ?? 0;
  moreTraffic = (link) => this.failure?.traffic[link] ?? 0;
  load = (row) => (this.scenario.loads[row] ?? 0) + this.moreLoad(row);
  traffic = (link) => (this.scenario.traffic[link] ?? (data.isMesh ? 0 : this.demand(link))) + this.moreTraffic(link);
  capacity = (row) => (row === this.lost ? (this.failure.left ?? 0) : (this.cases.capacities[row] ?? Infinity));

  /** Of the sites on a card; undefined if it has none. */
  meter({ rows }) {
    const sites = rows.filter((row) => row in this.cases.capacities);
    if (!sites.length) return undefined;
    const [load, capacity] = [total(sites, this.load), total(sites, this.capacity)];
    const isLost = sites.length === 1 && sites[0] === this.lost && !("left" in this.failure);
    const words = isLost ? "lost" : outOf(load, capacity);
    return { words, share: load / capacity || 0, marked: sites.includes(this.lost) || total(sites, this.moreLoad) > 0 };
  }

  link({ rows, links = rows }) {
    const [traffic, bandwidth] = [total(links, this.traffic), links.length === 1 ? this.cases.bandwidths[links[0]] : undefined];
    const words = bandwidth === undefined ? (traffic ? figure(traffic) : "") : outOf(traffic, bandwidth);
    const { thinnest, thickest } = data.metrics;
    const thickness = thinnest + (thickest - thinnest) * Math.sqrt(Math.min(traffic / (this.cases.busiest || 1), 2));
    return { words, thickness, idle: !traffic, marked: total(links, this.moreTraffic) > 0 };
  }

  /** A link of a mesh shows its busier direction, and is marked if either grows. */
  bothWays(directions) {
    const [busier] = directions.sort((a, b) => this.traffic(b) - this.traffic(a));
    return { ...this.link({ links: [busier] }), marked: directions.some((link) => this.moreTraffic(link) > 0) };
  }

  get title() {
    const lost = this.failure && `${"left" in this.failure ? "a server of " : ""}${this.cases.names[this.lost]} lost`;
    return [this.scenario.name && `In ${this.scenario.name}`, lost && `${this.scenario.name ? "with" : "With"} ${lost}`].filter(Boolean).join(", ") || "In normal working";
  }

  get summary() {
    const { names, ends, bandwidths, unit } = this.cases;
    const gains = Object.entries(this.failure?.loads ?? {}).filter(([, more]) => more > 0).sort((a, b) => b[1] - a[1]);
    const takers = gains.slice(0, MOST_TAKERS).map(([row, more]) => `${names[row]} (+${figure(more)})`);
    if (gains.length > MOST_TAKERS) takers.push(`${grouped(gains.length - MOST_TAKERS)} more`);
    const part = (link) => cleaned(this.traffic(link)) / bandwidths[link] || 0;
    const [fullest] = Object.keys(bandwidths).filter(part).sort((a, b) => part(b) - part(a));
    return [
      `${this.title}: a demand of ${figure(total([...this.scenario.demand.keys()], this.demand))}${unit && ` ${unit}`}.`,
      this.failure && (takers.length ? `Taken over by ${takers.join(", ")}; what grows is in red.` : "Nothing moves."),
      fullest && `The fullest link is ${ends[fullest]}, at ${outOf(this.traffic(fullest), bandwidths[fullest])}.`,
    ].filter(Boolean).join(" ");
  }

  /** For the details of a card. */
  about(card) {
    const [meter, link, demand] = [this.meter(card), this.link(card), total(card.rows, this.demand)];
    const said = [meter && (meter.words === "lost" ? "lost" : `load ${meter.words}`), demand && `demand ${figure(demand)}`, link.words && `link ${link.words}`];
    return `${this.title}: ${said.filter(Boolean).join(", ") || (data.isMesh ? "no demand" : "no traffic")}`;
  }
}

function write(text, { words, marked }) {
  text.textContent = words;
  text.removeAttribute("font-weight");
  text.classList.toggle("marked", marked);
}

function stroke(path, { thickness, idle, marked }, scale = 1) {
  path.setAttribute("stroke-width", thickness * scale);
  path.setAttribute("stroke-dasharray", idle ? "3 3" : "none");
  path.classList.add(marked ? "marked" : "plain");
}

function paintCard(element, card) {
  const [meter, link, demand] = [shownCase.meter(card), shownCase.link(card), total(card.rows, shownCase.demand)];
  const routes = [...element.querySelectorAll(".route")];
  if (routes.length && demand) write(routes.shift(), { words: `sends ${figure(demand)}`, marked: false });
  for (const old of [...routes, ...element.querySelectorAll(".bar, .traffic")]) old.remove();
  if (element.getAttribute("aria-level") !== "1") {
    element.insertAdjacentHTML("beforeend", `<text class="traffic" x="-5" y="${-3 - link.thickness / 2}" text-anchor="end"/>`);
    write(element.lastChild, link);
  }
  const [reading, track] = [element.querySelector(".load"), element.querySelector(".track")];
  if (!meter || !reading) return;
  write(reading, meter);
  const length = Math.max(0, reading.getAttribute("x") - track.getAttribute("x") - DIGIT_WIDTH * meter.words.length - 3);
  track.setAttribute("width", length);
  const bar = track.cloneNode();
  bar.setAttribute("class", meter.marked ? "bar marked" : "bar");
  bar.setAttribute("fill", element.firstChild.getAttribute("stroke"));
  bar.setAttribute("width", length * meter.share);
  track.after(bar);
  element.classList.toggle("lost", meter.words === "lost");
}

function paintTree() {
  if (!shownCase) return;
  for (const [vertex, element] of drawn) paintCard(element, cardOf(vertex));
  for (const path of byId("links").children) stroke(path, shownCase.link(view.cards[path.dataset.of]));
}

function paintMap() {
  const layer = mapLayer();
  if (!layer) return;
  if (mapsAsDrawn.has(layer)) layer.innerHTML = mapsAsDrawn.get(layer);
  if (!shownCase) return;
  if (!mapsAsDrawn.has(layer)) mapsAsDrawn.set(layer, layer.innerHTML);
  for (const part of layer.querySelectorAll("[data-role]")) {
    const [card, text] = [scene.whole.cards[part.dataset.of], part.querySelector("text")];
    const link = part.dataset.directions ? shownCase.bothWays(part.dataset.directions.split(" ")) : card && shownCase.link(card);
    if (!link) part.remove();
    else if (!text) stroke(part.firstChild, link, Number(part.dataset.scale));
    else write(text, part.dataset.role === "load" ? shownCase.meter(card) : link);
  }
  for (const dot of layer.querySelectorAll("[data-place]")) {
    const meter = shownCase.meter(scene.whole.cards[dot.dataset.place]);
    dot.classList.add(!meter ? "town" : meter.words === "lost" ? "lost" : "site");
  }
}

/** Offers the cases of the scene in view, and keeps the reader's choice where this scene has it too. */
function offerCases() {
  const { cases } = scene;
  byId("cases").hidden = !cases;
  if (cases) {
    const offer = (list, options, otherwise) => {
      const same = options.find((each) => list.selectedIndex >= 0 && each.text === list.selectedOptions[0].text);
      list.replaceChildren(...options);
      list.value = same?.value ?? otherwise;
      list.parentNode.hidden = options.length < 2;
    };
    const failures = Object.keys(cases.scenarios[0].failures).map((row) => new Option(cases.names[row], row));
    offer(byId("scenario"), cases.scenarios.map(({ name }, index) => new Option(name, index)), cases.opening);
    offer(byId("lost"), [new Option("(nothing)", ""), ...failures.sort((a, b) => inOrder(a.text, b.text))], "");
  }
  followCase();
}

function followCase() {
  const { cases } = scene;
  const [index, lost] = [Number(byId("scenario").value), byId("lost").value];
  const chosen = cases && new Case(cases, cases.scenarios[index], lost ? Number(lost) : undefined);
  shownCase = cases && (lost || index !== cases.opening) ? chosen : undefined;
  const leftOut = cases?.leftOut ? ` The page has no room for the ${grouped(cases.leftOut)} quietest scenarios.` : "";
  byId("case").textContent = chosen ? chosen.summary + leftOut : "";
  byId("picture").classList.toggle("other-case", Boolean(shownCase));
  described = undefined;
  paintMap();
}

for (const list of ["scenario", "lost"]) {
  on(list, "change", () => {
    followCase();
    if (data.isMesh) highlightChosen();
    else draw();
  });
}
