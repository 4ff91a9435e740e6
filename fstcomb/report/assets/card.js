// One segment: its output, and under it a line that opens the hypotheses.
// A long output, such as an hour's transcript, comes in passages that each have such a line.

const LONGEST_UNBROKEN = 250;
const PASSAGE = 100;
const FIRST_PASSAGES = 3;
const LONGEST_GIVEN = 2000;
const MOST_SCORES = 8;
const MOST_STEPS = 6;

/** Return the bounds of each passage, which ends with a sentence if one ends soon enough. */
function passages(words) {
  if (words.length <= LONGEST_UNBROKEN) return [[0, words.length]];
  const bounds = [];
  let from = 0;
  for (let at = 1; at < words.length - PASSAGE / 2; at++) {
    const ends = /[。！？]$/.test(words[at - 1][0]) || (/[.!?؟।]$/.test(words[at - 1][0]) && spaceBefore(words[at][0]));
    const patience = ends ? 1 : spaceBefore(words[at][0]) ? 1.6 : 2;
    if (at - from < PASSAGE * patience) continue;
    bounds.push([from, at]);
    from = at;
  }
  return [...bounds, [from, words.length]];
}

const given = (name, content, properties) => make("p.given", [make("b", name), make("span", content, properties)]);

function givenText(name, text, { pattern }) {
  const line = given(name, marked([text], pattern), { dir: direction(text), lang: "" });
  if (text.length <= LONGEST_GIVEN) return line;
  return make("details.long", [make("summary", `The whole ${name}`), line], { open: !!line.querySelector("mark") });
}

/** The user's scores of the hypotheses, and the scorer's, best first. */
function scoreLines({ hypotheses, verdict }) {
  const each = hypotheses.flatMap(([writers, , scores = [], judged]) =>
    writers.map((number, at) => ({ name: systems[number].name, score: scores[at], verdict: judged })));
  const line = (label, key, sign, first) => {
    const known = each.filter((own) => typeof own[key] === "number").sort((a, b) => sign * (a[key] - b[key]));
    const items = known.slice(0, MOST_SCORES).map((own) => make("span.score", [make("bdi", own.name), " ", make("b", figure(own[key]))]));
    if (known.length > MOST_SCORES) items.push(make("span.score", `and ${counted(known.length - MOST_SCORES)} more`));
    return (first || items.length > 0) && given(label, [first, items.flatMap((item) => [" ", item])].flat());
  };
  return [
    line(overview.lowerIsBetter ? "your scores ↓" : "your scores", "score", overview.lowerIsBetter ? 1 : -1),
    line("scorer", "verdict", -1, verdict !== undefined && make("span.score.own", ["output ", make("b", figure(verdict))])),
  ];
}

const context = (segment, look) => [
  segment.source && givenText("source", segment.source, look),
  ...(segment.references ?? []).map((reference) => givenText("reference", reference, look)),
  ...scoreLines(segment),
];

const screening = (isCut, reasons) => `${isCut ? "cut off" : "set aside"} as ${reasons.join(" and ")}`;

/** One tag for all the systems that met the same fate. */
function screeningTags({ screened = [] }) {
  const fates = Map.groupBy(screened, ([, isCut, reasons]) => screening(isCut, reasons));
  return [...fates].map(([fate, own]) => `${fate}: ${names(own.map(([number]) => number), 3)}`);
}

function screenedTexts({ screened = [] }, { pattern }) {
  return screened.map(([number, isCut, reasons, losses]) => make("div.screened", [
    make("p", [make("bdi", systems[number].name), `: ${screening(isCut, reasons)}. `, reasons.map(meaning).join(" ")]),
    losses.map((parts) => {
      const [before, kept, after] = marked(parts, pattern);
      const content = [make("del", before), spaceBefore(parts[1]), make("span", kept), spaceBefore(parts[2]), make("del", after)];
      return make("blockquote", content, { dir: direction(parts.join("")), lang: "" });
    }),
  ]));
}

/** Say whose words a passage has, in their order. */
function origin({ borrowings = [] }, from, to) {
  const own = borrowings.filter(([start], at) => start < to && (borrowings[at + 1]?.[0] ?? Infinity) > from);
  if (own.length > MOST_STEPS) return plural(own.filter(([start]) => start >= Math.max(from, 1)).length, "splice");
  if (own.length === 1 && systems.length > 1 && own[0][1].length === systems.length) return "as all systems wrote it";
  const steps = own.map(([, writers]) => make("bdi", shortNames(writers, own.length > 1 ? 1 : 3), { title: names(writers, 50) }));
  return steps.flatMap((step, at) => [at ? " → " : "from ", step]);
}

function spliceList(segment, from, to) {
  const items = (segment.borrowings ?? []).flatMap(([start], number) => {
    if (!number || start < from || start >= to) return [];
    const { kind, title, before, after, change, witnesses } = splice(segment, number);
    const place = make("bdi.place", [before, make(`span.splice.${kind}`, [], { title }), after]);
    return make("li", [place, " ", change, ". ", witnesses]);
  });
  return items.length > 0 && make("ul.splices", items, { ariaLabel: "Splices" });
}

function passage(segment, look, [from, to]) {
  const { words, hypotheses } = segment;
  const isWhole = to - from === words.length;
  const output = outputLine(segment, look, from, to);
  const count = sum(hypotheses.map(([writers]) => writers.length));
  const tags = from ? [] : [...screeningTags(segment), ...(segment.notes ?? [])];
  const lost = from ? [] : screenedTexts(segment, look);
  const summary = make("summary", [
    make("span.offer", count === 1 ? "1 hypothesis" : `${counted(count)} hypotheses`),
    !from && segment.isNew && make("span.tag", "new", { title: meaning("new") }),
    make("span.origin", origin(segment, from, to)),
    tags.map((note) => make("span.tag.note", note)),
  ]);
  const details = make("details.hypotheses", summary);
  const fill = () => {
    if (details.childElementCount > 1) return;
    const parts = [lost, look.hasSplices && spliceList(segment, from, to), count > 0 && alignment(segment, look, from, to)];
    details.append(make("div", parts));
  };
  const isInOutput = !!output.querySelector("mark");
  const isBelow = !!look.pattern && !isInOutput
    && (lost.some((each) => each.querySelector("mark")) || look.rows().some((row) => isFound(row, from, to)));
  details.open = look.opened.get(from) ?? (look.isOpen || isBelow);
  if (details.open) fill();
  summary.onclick = () => {
    look.opened.set(from, !details.open);
    fill();
  };
  return make("div.passage", [output, isWhole && context(segment, look), details], { isFound: isInOutput || isBelow });
}

/** `opened` remembers what the reader has opened, for when the card is made again. */
function card(segment, opened = new Map()) {
  const { id, confidence, start, words } = segment;
  let rows;
  const look = {
    ...view,
    opened,
    dir: direction(joined(words)),
    texts: marked(words.map(([piece]) => piece), view.pattern),
    rows: () => (rows ??= hypothesisRows(segment, view.pattern)),
  };
  const bounds = passages(words);
  const made = (own) => passage(segment, look, own);
  const shown = opened.has("all") ? bounds.map(made)
    : view.pattern && bounds.length > 1 ? bounds.map(made).filter((each) => each.isFound)
    : bounds.slice(0, FIRST_PASSAGES).map(made);
  const onclick = () => {
    opened.has("all") ? opened.delete("all") : opened.set("all", true);
    const toggled = card(segment, opened);
    element.replaceWith(toggled);
    toggled.querySelector(".rest").focus({ preventScroll: opened.has("all") });
  };
  const offer = opened.has("all") ? "Show less" : `Show all ${counted(bounds.length)} passages`;
  const element = make("article", [
    make("header", [
      make("h3", make("bdi", `#${id}`)),
      start !== undefined && make("time", clock(start), { title: meaning("time") }),
      confidence !== null && make("span.confidence", [bar(confidence), percent(confidence)], { title: `Confidence. ${meaning("segment")}` }),
    ]),
    make("div", [
      shown,
      (opened.has("all") || shown.length < bounds.length) && make("button.rest", offer, { type: "button", onclick }),
      bounds.length > 1 && context(segment, look),
    ]),
  ], { segment, opened });
  return element;
}
