// The list of segments. Search and sort work on the data, and cards are made as they near the screen.

const BATCH = 20;
const list = byId("segments");
const FILTERS = {
  isNew: ({ isNew }) => isNew,
  within: ({ borrowings = [] }) => borrowings.some(([start, , , startsSentence]) => start && !startsSentence),
  screened: ({ screened }) => screened,
  notes: ({ notes, screened }) => notes || screened,
};
let view;

/** The room for a card's text. The style sheet says how much of the list's width is not. */
const textWidth = () => list.clientWidth - parseFloat(getComputedStyle(list).getPropertyValue("--inset"));

/** Match in any case, Unicode form, spacing and style of quotes. */
function patternOf(query) {
  const loose = (form) => query.normalize(form)
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replace(/\s+/g, "\\s+")
    .replace(/['‘’]/g, "['‘’]")
    .replace(/["“”„]/g, '["“”„]');
  return new RegExp([...new Set(["NFC", "NFD"].map(loose))].join("|"), "giu");
}

function textsOf(segment) {
  const { words, hypotheses, source = "", references = [], screened = [] } = segment;
  const lost = screened.flatMap(([, , , losses]) => losses.map((parts) => parts.join("")));
  const written = () => hypotheses.map(([, tokens]) => joined(unpacked(tokens, words)));
  return (segment.texts ??= [joined(words), ...written(), ...lost, source, ...references].join("\0"));
}

function showMore(count = BATCH) {
  const from = list.childElementCount;
  list.append(...view.chosen.slice(from, from + count).map((segment) => card(segment)));
  byId("more").hidden = list.childElementCount === view.chosen.length;
  // Observing anew reports the button even if it has stayed in sight.
  nearEnd.disconnect();
  nearEnd.observe(byId("more"));
}

function refresh() {
  const query = byId("search").value.trim();
  const [only, order] = [byId("only").value, Number(byId("sort").value)];
  let chosen = segments.filter(({ id }) => `#${id}` === query);
  const pattern = query && !chosen.length ? patternOf(query) : null;
  if (!chosen.length) chosen = segments.filter((segment) => !pattern || textsOf(segment).search(pattern) >= 0);
  if (only) chosen = chosen.filter((segment) => FILTERS[only](segment));
  if (order) chosen.sort((a, b) => order * (a.confidence - b.confidence));
  view = { chosen, pattern, width: textWidth(), isOpen: byId("aligned").checked, hasSplices: byId("splices").checked };
  const total = plural(segments.length, "segment");
  byId("count").value = chosen.length < segments.length ? `${counted(chosen.length)} of ${total}` : total;
  inspect(null);
  list.replaceChildren();
  showMore();
}

/** Make the cards again, and keep the reader's place among them. */
function redraw(changes) {
  Object.assign(view, changes);
  const cards = [...list.children];
  const edge = Math.max(byId("controls").getBoundingClientRect().bottom, 0);
  const place = cards.findIndex((each) => each.getBoundingClientRect().bottom > edge);
  const top = cards[place]?.getBoundingClientRect().top;
  inspect(null);
  list.replaceChildren(...cards.map(({ segment, opened }) => card(segment, opened)));
  if (place > 0) scrollBy(0, list.children[place].getBoundingClientRect().top - top);
}

const nearEnd = new IntersectionObserver(
  (entries) => entries.at(-1).isIntersecting && showMore(),
  { rootMargin: "1500px" },
);

function onChoice() {
  const top = byId("folds").offsetTop + byId("folds").offsetHeight;
  if (scrollY > top || top - scrollY > innerHeight * 0.6) scrollTo(0, top);
  refresh();
}

byId("search").oninput = onChoice;
for (const id of ["sort", "only"]) byId(id).onchange = onChoice;
byId("splices").onchange = ({ target }) => redraw({ hasSplices: target.checked });
byId("aligned").onchange = ({ target }) => {
  for (const { opened } of list.children) for (const key of opened.keys()) if (key !== "all") opened.delete(key);
  redraw({ isOpen: target.checked });
};
byId("more").onclick = () => showMore();
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search") || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  byId("search").select();
  byId("search").focus();
});

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => {
    if (view.width !== textWidth()) redraw({ width: textWidth() });
  }, 150);
});
// A vote chooses word by word, so its marks would crowd the text.
byId("splices").checked = overview.method !== "vote";
refresh();
