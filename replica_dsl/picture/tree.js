// The network, and which of its vertices are in view. Nothing here touches the document.

const SMALL_TREE = 150; // vertices
const OVERVIEW = 30;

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
    for (const vertex of this.vertices.slice(1).reverse()) {
      vertex.parent.size += vertex.size; // rows
      vertex.parent.count += vertex.count; // vertices, with those that the page has no room for
    }
    this.root = this.vertices[0];
    this.keys = this.vertices.map((vertex) => searchKey(vertex.name));
  }

  /** Opens all of a small tree, and of a large one about a screenful nearest the root. */
  openTop() {
    const most = this.root.size <= SMALL_TREE ? SMALL_TREE : OVERVIEW;
    const reached = [this.root];
    for (const vertex of reached) {
      vertex.open = vertex === this.root || reached.length + vertex.children.length <= most;
      if (vertex.open) for (const child of vertex.children) reached.push(child);
    }
  }

  openAll(open) {
    for (const vertex of this.vertices) vertex.open = open || vertex === this.root;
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

  /** The vertices in view, each with its `y`: the layout of the whole tree, less the bands that folding has emptied. */
  arrange(gap) {
    const shown = [];
    for (let vertex = this.root; vertex; vertex = this.vertices[vertex.place + (vertex.open ? 1 : vertex.size)]) {
      shown.push(vertex);
    }
    const top = (vertex) => vertex.middle - vertex.height / 2;
    let [bottom, removed] = [-gap, 0];
    for (const vertex of [...shown].sort((a, b) => top(a) - top(b))) {
      removed += Math.max(0, top(vertex) - bottom - gap);
      bottom = Math.max(bottom, top(vertex) + vertex.height);
      vertex.y = vertex.middle - removed;
    }
    return { shown, height: bottom - removed };
  }

  /** The vertices whose name holds the text, whatever its case and accents; the closest match first. */
  find(text) {
    const wanted = searchKey(text.trim());
    const rank = (vertex) => (vertex.name === text.trim() ? 0 : this.keys[vertex.place] === wanted ? 1 : 2);
    const found = wanted ? this.vertices.filter((vertex) => this.keys[vertex.place].includes(wanted)) : [];
    return found.sort((a, b) => rank(a) - rank(b));
  }
}

function searchKey(text) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}
