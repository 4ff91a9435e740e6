// Hypotheses in columns under the output's words, wrapped like the staves of a score.
// Column 2i + 1 belongs to word i, and column 2i holds what a system put in before that word.

const FIRST_ROWS = 6;
const FIRST_STAVES = 8;
const CELL_PADDING = 8;
const WIDEST_COLUMN = 230;
const NARROWEST_LABEL = 71;
const WIDEST_LABEL = 150;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 14px ${getComputedStyle(document.body).fontFamily}`;

/** A hypothesis's tokens, each as its piece, the output word it is linked to, and if they match. */
const unpacked = (tokens, words) =>
  tokens.map((token) => (typeof token === "number" ? [words[token][0], token, 1] : token));

/** Return the positions of a longest run of matches that are in the output's order. */
function anchors(tokens) {
  const ends = [];
  const previous = [];
  tokens.forEach(([, link, matches], position) => {
    if (!matches) return;
    let length = ends.length;
    while (length && tokens[ends[length - 1]][1] > link) length--;
    previous[position] = ends[length - 1];
    ends[length] = position;
  });
  const run = [];
  for (let position = ends.at(-1); position !== undefined; position = previous[position]) run.push(position);
  return run.reverse();
}

/** Sort tokens into columns, never out of their own order: a row reads as its system wrote it. */
function placed(tokens, pattern) {
  const fixed = anchors(tokens);
  const texts = marked(tokens.map(([piece]) => piece), pattern);
  const cells = new Map();
  let next = 0;
  let last = -1;
  tokens.forEach(([piece, link, matches], position) => {
    const isAnchor = position === fixed[next];
    if (isAnchor) next++;
    const limit = tokens[fixed[next]]?.[1] ?? Infinity;
    const fits = isAnchor || (!matches && link > last && link < limit);
    if (fits) last = link;
    const column = fits ? 2 * link + 1 : 2 * last + 2;
    if (!cells.has(column)) cells.set(column, []);
    const kind = isAnchor ? "same" : matches ? "moved" : "other";
    cells.get(column).push({ piece, link, kind, text: texts[position] });
  });
  return cells;
}

function alignedCell(tokens, column) {
  if (!tokens) return make(column % 2 ? "td.gap" : "td");
  return make("td", tokens.map(({ piece, link, kind, text }, position) => {
    const span = make(`span.${kind}`, text);
    if (link >= 0) span.dataset.word = link;
    return [position > 0 && spaceBefore(piece), span];
  }));
}

/** Cut the columns that hold anything into staves of at most this width. */
function staves(words, rows, width) {
  const measure = (text) => Math.ceil(ruler.measureText(text.trim()).width) + CELL_PADDING;
  const all = [];
  let used = Infinity;
  for (let column = 0; column <= 2 * words.length; column++) {
    const texts = rows.flatMap(({ cells }) => cells.get(column)?.map(({ piece }) => piece).join("") ?? []);
    if (column % 2) texts.push(words[column >> 1][0]);
    if (!texts.length) continue;
    const own = Math.min(Math.max(...[...new Set(texts)].map(measure)), WIDEST_COLUMN);
    if (used + own > width) {
      all.push([]);
      used = 0;
    }
    all.at(-1).push({ column, width: own });
    used += own;
  }
  return all;
}

function staveTable(stave, words, rows, labelWidth) {
  const widths = [labelWidth, ...stave.map(({ width }) => width)];
  const heading = ({ column }) => {
    if (column % 2 === 0) return make("th");
    const [piece, confidence] = words[column >> 1];
    const span = make(`span.${band(confidence)}`, piece.trim());
    span.dataset.word = column >> 1;
    return make("th", span, { scope: "col" });
  };
  const table = make("table", [
    make("colgroup", widths.map((width) => make("col", [], { width }))),
    make("thead", make("tr", [make("th", "output", { scope: "row" }), stave.map(heading)])),
    make("tbody", rows.map(({ label, title, cells }) => make("tr", [
      make("th", make("bdi", label), { scope: "row", title }),
      stave.map(({ column }) => alignedCell(cells.get(column), column)),
    ]))),
  ]);
  table.style.width = `${sum(widths)}px`;
  return table;
}

/** The weightiest hypotheses come first, but after those that a search has found. */
function alignment(segment, { pattern, width, dir }, isWhole = false) {
  const { words } = segment;
  const ranked = segment.hypotheses
    .map(([writers, packed]) => {
      const tokens = unpacked(packed, words);
      const isFound = !!pattern && joined(tokens).search(pattern) >= 0;
      return { writers, tokens, isFound, weight: sum(writers.map((number) => systems[number].weight)) };
    })
    .sort((a, b) => b.isFound - a.isFound || b.weight - a.weight);
  const count = isWhole || ranked.length <= FIRST_ROWS + 1 ? ranked.length : FIRST_ROWS;
  const rows = ranked.slice(0, count).map(({ writers, tokens }) => ({
    label: systems[writers[0]].name + (writers.length > 1 ? ` +${writers.length - 1}` : ""),
    title: names(writers, 50),
    cells: placed(tokens, pattern),
  }));
  const widest = Math.max(NARROWEST_LABEL, ...rows.map(({ label }) => ruler.measureText(label).width));
  const labelWidth = Math.ceil(Math.min(widest, WIDEST_LABEL, width / 4));
  const all = staves(words, rows, width - labelWidth);
  const shown = isWhole || pattern ? all : all.slice(0, FIRST_STAVES);
  const element = make("div.alignment", shown.map((stave) => staveTable(stave, words, rows, labelWidth)), { dir });
  if (isWhole || count < ranked.length || shown.length < all.length) {
    const offer = count < ranked.length ? `Show all ${counted(ranked.length)} hypotheses` : "Show the rest";
    const onclick = () => {
      const toggled = alignment(segment, { pattern, width, dir }, !isWhole);
      element.replaceWith(toggled);
      toggled.querySelector("button").focus({ preventScroll: !isWhole });
    };
    element.append(make("button", isWhole ? "Show less" : offer, { type: "button", onclick }));
  }
  return element;
}
