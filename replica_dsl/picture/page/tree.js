// The network, and which of its vertices are in view. Nothing here touches the document.

const SMALL_TREE = 150; // vertices
const SCREENFUL = 30;
// The letters that Unicode does not take apart, and the signs that people leave out or type otherwise.
const TYPED_AS = { ł: "l", ø: "o", œ: "oe", æ: "ae", ß: "ss", đ: "d", ð: "d", þ: "th", ħ: "h", ı: "i", ς: "σ", "’": "'", "-": " " };

class Tree {
  /** The rows come depth first, so a subtree is one run of them. */
  constructor(rows) {
    this.vertices = [];
    for (const [place, row] of rows.entries()) {
      const parent = this.vertices[row.parent];
      const depth = parent ? parent.depth + 1 : 0;
      const vertex = { ...row, place, parent, depth, children: [], size: 1, open: false };
      parent?.children.push(vertex);
      this.vertices.push(vertex);
    }
    for (const vertex of this.vertices.slice(1).reverse()) vertex.parent.size += vertex.size;
    this.root = this.vertices[0];
    this.keys = this.vertices.map((vertex) => searchKey(vertex.name));
  }

  /** Opens all of a small tree, and of a large one the levels that make about a screenful. */
  openTop() {
    let room = this.root.size <= SMALL_TREE ? SMALL_TREE : SCREENFUL;
    for (let level = [this.root]; level.length; ) {
      const next = level.flatMap((vertex) => vertex.children);
      room -= next.length;
      if (room < 0 && level[0] !== this.root) return;
      for (const vertex of level) vertex.open = true;
      level = next;
    }
  }

  openAll(open) {
    for (const vertex of this.vertices) vertex.open = open || vertex === this.root;
    return this;
  }

  /** Opens whatever hides the wanted vertices, and returns what it opened. */
  reveal(wanted) {
    const closed = [...this.waysUp(wanted, this.root)].map(({ parent }) => parent).filter(({ open }) => !open);
    for (const vertex of closed) vertex.open = true;
    return closed;
  }

  /** The vertices whose link is on the way from one of the sources up to `top`. */
  waysUp(sources, top) {
    const passed = new Set();
    for (let vertex of sources) {
      for (; vertex !== top && !passed.has(vertex); vertex = vertex.parent) passed.add(vertex);
    }
    return passed;
  }

  below(vertex) {
    return this.vertices.slice(vertex.place + 1, vertex.place + vertex.size);
  }

  /** The vertices in view, each with its `y`. With nothing folded, the layout is that of the SVG. */
  arrange(gap) {
    const shown = [];
    for (let vertex = this.root; vertex; vertex = this.vertices[vertex.place + (vertex.open ? 1 : vertex.size)]) {
      vertex.y = vertex.middle;
      shown.push(vertex);
    }
    if (shown.length < this.vertices.length) inBands(shown, gap);
    return { shown, height: shown.reduce((most, vertex) => Math.max(most, vertex.y + vertex.height / 2), 0) };
  }

  /** The vertices whose name holds the text, whatever its case and accents; the closest match first. */
  find(text) {
    const wanted = searchKey(text.trim());
    const rank = (vertex) => (vertex.name === text.trim() ? 0 : this.keys[vertex.place] === wanted ? 1 : 2);
    const found = wanted ? this.vertices.filter((vertex) => this.keys[vertex.place].includes(wanted)) : [];
    return found.sort((a, b) => rank(a) - rank(b));
  }
}

/** Gives each subtree a band of its own, so that a fold has all the room on its right to say what it hides. */
function inBands(shown, gap) {
  const below = (vertex) => (vertex.open ? vertex.children : []);
  const needed = (vertex) => below(vertex).reduce((sum, child) => sum + child.band + gap, -gap);
  for (const vertex of [...shown].reverse()) vertex.band = Math.max(vertex.height, needed(vertex));
  shown[0].y = shown[0].band / 2;
  for (const vertex of shown) {
    let top = vertex.y - needed(vertex) / 2;
    for (const child of below(vertex)) {
      child.y = top + child.band / 2;
      top += child.band + gap;
    }
  }
}

function searchKey(text) {
  const bare = text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
  return bare.replace(/[^a-z0-9]/g, (char) => TYPED_AS[char] ?? char);
}
