// The output's words and splices: their marks, and the details of each, by mouse or key.

const BAND_BORDERS = [0.6, 0.7, 0.8];
const MOST_ALTERNATIVES = 8;
const MOST_NAMES = 12;
const tip = byId("tip");
let inspected = [];

const band = (confidence) => `band${BAND_BORDERS.filter((border) => confidence >= border).length}`;

/** Return what there is to say of the splice before one of a segment's borrowings. */
function splice({ words, borrowings }, number) {
  const [start, writers, witnesses, startsSentence] = borrowings[number];
  const pair = joined(words.slice(start - 1, start + 1)).trim();
  return {
    kind: startsSentence ? "between" : witnesses.length ? "within" : "unwitnessed",
    title: startsSentence ? "Splice between sentences" : "Splice within a sentence",
    before: joined(words.slice(Math.max(start - 3, 0), start)).trim(),
    after: joined(words.slice(start, start + 3)),
    change: `From ${names(borrowings[number - 1][1], MOST_NAMES) || "no system"} to ${names(writers, MOST_NAMES) || "no system"}`,
    witnesses: startsSentence ? "Between sentences, so it needs no witness."
      : make("span", [witnesses.length ? `Witnessed by ${names(witnesses, MOST_NAMES)}, who wrote “` : "No witness: nobody wrote “", make("bdi", pair), "” here."]),
  };
}

/** Tab stops once in each output, and the arrow keys do the rest. A splice's mark is not text. */
function outputLine(segment, { texts, dir, hasSplices }, from, to) {
  const { words, borrowings = [] } = segment;
  if (!words.length) return make("p.output.empty", "Empty output");
  const numbers = new Map(hasSplices ? borrowings.map(([start], number) => [start, number]) : []);
  const mark = (number) => {
    const { kind, title } = splice(segment, number);
    const span = make(`span.stop.splice.${kind}`, [], { tabIndex: -1, role: "img", ariaLabel: title });
    span.dataset.splice = number;
    return span;
  };
  return make("p.output", words.slice(from, to).map(([piece, confidence], offset) => {
    const at = from + offset;
    const span = make(`span.stop.word.${band(confidence)}`, texts[at], { tabIndex: offset ? -1 : 0 });
    span.dataset.word = at;
    return [(offset > 0 || !from) && spaceBefore(piece), numbers.get(at) > 0 && mark(numbers.get(at)), span];
  }), { dir, lang: "" });
}

function describeSplice({ title, change, witnesses }) {
  tip.replaceChildren(make("div", [make("p", make("bdi", title)), make("p", `${change}.`), make("p", witnesses)]));
}

function describe([piece, confidence, writers, ...alternatives]) {
  const row = (text, figure, numbers) => make("tr", [
    make("th", text ? make("bdi", text) : make("i", "nothing")),
    make("td", figure),
    make("td", names(numbers, MOST_NAMES)),
  ]);
  const hidden = alternatives.length - MOST_ALTERNATIVES;
  tip.replaceChildren(make("div", [
    make("p", [make("bdi", piece.trim()), make("span", `confidence ${percent(confidence)}`)]),
    make("p", writers.length ? `Written by ${names(writers, 3 * MOST_NAMES)}` : "No system wrote it."),
    alternatives.length > 0 && make("table", [
      make("caption", "Alternatives, with their share of the vote"),
      alternatives.slice(0, MOST_ALTERNATIVES).map(([text, share, own]) => row(text, percent(share), own)),
    ]),
    hidden > 0 && make("p", `and ${counted(hidden)} more, among the hypotheses`),
  ]));
}

/** Describe the splice or output word that this element stands for, or else none. */
function inspect(target) {
  for (const element of inspected) {
    element.classList.remove("inspected");
    element.removeAttribute("aria-describedby");
  }
  const anchor = target?.closest("[data-word], [data-splice]");
  tip.hidden = !anchor;
  inspected = [];
  if (!anchor) return;
  const card = anchor.closest("article");
  const { word, splice: number } = anchor.dataset;
  inspected = number ? [anchor] : anchor.closest(".passage").querySelectorAll(`[data-word="${word}"]`);
  for (const element of inspected) element.classList.add("inspected");
  anchor.setAttribute("aria-describedby", tip.id);
  if (number) describeSplice(splice(card.segment, Number(number)));
  else describe(card.segment.words[word]);
  // Above, where there is room, so as not to hide the word's column.
  const { left } = anchor.getBoundingClientRect();
  const { top, bottom } = (anchor.closest("table") ?? anchor).getBoundingClientRect();
  const room = document.documentElement.offsetWidth - tip.offsetWidth - 8;
  tip.style.left = `${scrollX + Math.max(Math.min(left - 14, room), 8)}px`;
  tip.style.top = `${scrollY + (top > tip.offsetHeight + 12 ? top - tip.offsetHeight - 6 : bottom + 6)}px`;
}

function wordAfterKey(word, key) {
  const line = word.parentElement;
  const [back, forth] = line.dir === "rtl" ? ["ArrowRight", "ArrowLeft"] : ["ArrowLeft", "ArrowRight"];
  const neighbour = (step) => {
    const stops = [...document.querySelectorAll('.stop[tabindex="0"]')];
    return stops[stops.indexOf(word) + step];
  };
  switch (key) {
    case back: return word.previousElementSibling ?? word;
    case forth: return word.nextElementSibling ?? word;
    case "Home": return line.firstElementChild;
    case "End": return line.lastElementChild;
    case "ArrowUp": return neighbour(-1);
    case "ArrowDown": return neighbour(1);
    default: return null;
  }
}

// Not mouseover, which also fires when a key scrolls the page under a resting pointer.
document.addEventListener("mousemove", ({ target }) => inspect(target instanceof Element ? target : null));
document.addEventListener("focusout", () => inspect(null));
document.addEventListener("focusin", ({ target }) => {
  if (!target.matches(".stop")) return;
  target.parentElement.querySelector('[tabindex="0"]').tabIndex = -1;
  target.tabIndex = 0;
  target.scrollIntoView({ block: "nearest" });
  inspect(target);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") inspect(null);
  if (event.altKey || event.ctrlKey || event.metaKey || !event.target.matches(".stop")) return;
  if (event.key === "Enter") event.target.closest(".passage").querySelector(".hypotheses > summary").click();
  const next = wordAfterKey(event.target, event.key);
  if (next) event.preventDefault();
  next?.focus();
});
