// Hypotheses in columns under the output's words, wrapped like the staves of a score.
// Column 2i + 1 belongs to word i, and column 2i holds what a system put in before that word.

const FIRST_ROWS = 6;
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
    // A comma in another place is just another comma.
    const kind = isAnchor ? "same" : matches && /[\p{L}\p{N}]/u.test(piece) ? "moved" : "other";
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
function staves(words, rows, width, columns) {
  const measure = (text) => Math.ceil(ruler.measureText(text.trim()).width) + CELL_PADDING;
  const all = [];
  let used = Infinity;
  for (const column of columns) {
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

function staveTable(stave, words, rows, labelWidth, spliced) {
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
    make("tbody", rows.map(({ label, title, score, cells }) => make("tr", [
      make("th", make("div", [make("bdi", label), score && make("b", score)]), { scope: "row", title }),
      stave.map(({ column }) => alignedCell(cells.get(column), column)),
    ]))),
  ]);
  stave.forEach(({ column }, at) => {
    if (spliced.has(column)) for (const row of table.rows) row.cells[at + 1].classList.add("spliced");
  });
  table.style.width = `${sum(widths)}px`;
  return table;
}

/** Return a row for each distinct hypothesis, with the best of its writers' scores. */
function hypothesisRows({ words, hypotheses }, pattern) {
  return hypotheses.map(([writers, packed, scores = [], verdict]) => {
    const known = scores.filter((score) => score !== null);
    const score = known.length ? (overview.lowerIsBetter ? Math.min : Math.max)(...known) : verdict;
    return {
      label: shortNames(writers, 1),
      title: names(writers, 50),
      score: typeof score === "number" ? figure(score) : "",
      weight: sum(writers.map((number) => systems[number].weight)),
      cells: placed(unpacked(packed, words), pattern),
      end: 2 * words.length,
    };
  });
}

/** The columns of these words. The last passage also has what follows the last word. */
const columnsOf = (from, to, end) => Array.from({ length: 2 * (to - from) + (2 * to === end) }, (_, at) => 2 * from + at);

const isFound = ({ cells, end }, from, to) => columnsOf(from, to, end).some((column) =>
  cells.get(column)?.some(({ text }) => text.some((part) => part instanceof Element)));

/** The weightiest hypotheses come first, but after those that a search has found. */
function alignment(segment, look, from, to, isWhole = false) {
  const { words, borrowings = [] } = segment;
  const { pattern, width, dir } = look;
  const ranked = look.rows()
    .map((row) => ({ ...row, isFound: !!pattern && isFound(row, from, to) }))
    .sort((a, b) => b.isFound - a.isFound || b.weight - a.weight);
  const rows = ranked.slice(0, isWhole || ranked.length <= FIRST_ROWS + 1 ? ranked.length : FIRST_ROWS);
  const widest = Math.max(NARROWEST_LABEL, ...rows.map(({ label, score }) => ruler.measureText(`${label} ${score}`).width));
  const labelWidth = Math.ceil(Math.min(widest, WIDEST_LABEL, width / 3));
  const all = staves(words, rows, width - labelWidth, columnsOf(from, to, 2 * words.length));
  const spliced = new Set(look.hasSplices ? borrowings.slice(1).map(([start]) => 2 * start + 1) : []);
  const element = make("div.alignment", all.map((stave) => staveTable(stave, words, rows, labelWidth, spliced)), { dir });
  if (isWhole || rows.length < ranked.length) {
    const onclick = () => {
      const toggled = alignment(segment, look, from, to, !isWhole);
      element.replaceWith(toggled);
      toggled.querySelector("button").focus({ preventScroll: !isWhole });
    };
    const offer = isWhole ? "Show fewer" : `Show all ${counted(ranked.length)} distinct hypotheses`;
    element.append(make("button", offer, { type: "button", onclick }));
  }
  return element;
}
