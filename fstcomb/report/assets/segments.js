// The list of segments. Search and sort work on the data, and cards are made as they near the screen.

const BATCH = 10;
const CARD_INSET = 42;
const list = byId("segments");
let view;

function card(segment) {
  const { id, confidence, isNew, words, hypotheses, source, references = [], notes = [] } = segment;
  const look = { ...view, dir: direction(joined(words)) };
  const given = (name, text) => make("p.given", [
    make("b", name),
    make("span", marked([text], view.pattern), { dir: direction(text), lang: "" }),
  ]);
  return make("article", [
    make("header", [
      make("h3", make("bdi", `#${id}`)),
      confidence !== null && make("span.confidence", [bar(confidence), `${percent(confidence)} confidence`]),
      isNew && make("span.tag", "new", { title: "No system wrote this sequence of words." }),
      notes.map((note) => make("span.tag.note", note)),
    ]),
    outputLine(segment, look),
    source && given("source", source),
    references.map((reference) => given("reference", reference)),
    view.isAligned && hypotheses.length > 0 && alignment(segment, look),
  ], { segment });
}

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
  const { words, hypotheses, source = "", references = [] } = segment;
  const written = () => hypotheses.map(([, tokens]) => joined(unpacked(tokens, words)));
  return (segment.texts ??= [joined(words), ...written(), source, ...references].join("\0"));
}

function showMore(count = BATCH) {
  const from = list.childElementCount;
  list.append(...view.chosen.slice(from, from + count).map(card));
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
  if (only) chosen = chosen.filter((segment) => segment[only]);
  if (order) chosen.sort((a, b) => order * (a.confidence - b.confidence));
  view = { chosen, pattern, width: list.clientWidth - CARD_INSET, isAligned: byId("aligned").checked };
  const total = `${counted(segments.length)} segment${segments.length === 1 ? "" : "s"}`;
  byId("count").value = chosen.length < segments.length ? `${counted(chosen.length)} of ${total}` : total;
  inspect(null);
  list.replaceChildren();
  showMore();
}

const nearEnd = new IntersectionObserver(
  (entries) => entries.at(-1).isIntersecting && showMore(),
  { rootMargin: "1500px" },
);

function onChoice() {
  const top = byId("overview").offsetTop + byId("overview").offsetHeight;
  if (scrollY > top || top - scrollY > innerHeight * 0.6) scrollTo(0, top);
  refresh();
}

byId("search").oninput = onChoice;
for (const id of ["sort", "only", "aligned"]) byId(id).onchange = onChoice;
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
    if (view.width === list.clientWidth - CARD_INSET) return;
    view.width = list.clientWidth - CARD_INSET;
    list.replaceChildren(...[...list.children].map(({ segment }) => card(segment)));
  }, 150);
});
refresh();
