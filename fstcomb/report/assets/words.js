// The output's words: their shading, and each one's systems and alternatives, by mouse or key.

const BAND_BORDERS = [0.6, 0.7, 0.8];
const MOST_ALTERNATIVES = 8;
const MOST_NAMES = 12;
const tip = byId("tip");
let inspected = [];

const band = (confidence) => `band${BAND_BORDERS.filter((border) => confidence >= border).length}`;

/** Tab stops once in each output, and the arrow keys do the rest. */
function outputLine({ words }, { pattern, dir }) {
  if (!words.length) return make("p.output.empty", "Empty output");
  const texts = marked(words.map(([piece]) => piece), pattern);
  return make("p.output", words.map(([piece, confidence], at) => {
    const span = make(`span.word.${band(confidence)}`, texts[at], { tabIndex: at ? -1 : 0 });
    span.dataset.word = at;
    return [spaceBefore(piece), span];
  }), { dir, lang: "" });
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

/** Describe the output word that this element stands for or is aligned with, or else none. */
function inspect(target) {
  for (const element of inspected) {
    element.classList.remove("inspected");
    element.removeAttribute("aria-describedby");
  }
  const anchor = target?.closest("[data-word]");
  tip.hidden = !anchor;
  inspected = [];
  if (!anchor) return;
  const card = anchor.closest("article");
  inspected = card.querySelectorAll(`[data-word="${anchor.dataset.word}"]`);
  for (const element of inspected) element.classList.add("inspected");
  anchor.setAttribute("aria-describedby", tip.id);
  describe(card.segment.words[anchor.dataset.word]);
  // Above, where there is room, so as not to hide the word's column.
  const { left } = anchor.getBoundingClientRect();
  const { top, bottom } = (anchor.closest("table") ?? anchor).getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  tip.style.left = `${scrollX + Math.max(Math.min(left - 14, room), 8)}px`;
  tip.style.top = `${scrollY + (top > tip.offsetHeight + 12 ? top - tip.offsetHeight - 6 : bottom + 6)}px`;
}

function wordAfterKey(word, key) {
  const line = word.parentElement;
  const [back, forth] = line.dir === "rtl" ? ["ArrowRight", "ArrowLeft"] : ["ArrowLeft", "ArrowRight"];
  const neighbour = (side) => {
    let card = word.closest("article")[side];
    while (card && !card.querySelector(".word")) card = card[side];
    return card?.querySelector('.word[tabindex="0"]');
  };
  switch (key) {
    case back: return word.previousElementSibling ?? word;
    case forth: return word.nextElementSibling ?? word;
    case "Home": return line.firstElementChild;
    case "End": return line.lastElementChild;
    case "ArrowUp": return neighbour("previousElementSibling");
    case "ArrowDown": return neighbour("nextElementSibling");
    default: return null;
  }
}

// Not mouseover, which also fires when a key scrolls the page under a resting pointer.
document.addEventListener("mousemove", ({ target }) => inspect(target instanceof Element ? target : null));
document.addEventListener("focusout", () => inspect(null));
document.addEventListener("focusin", ({ target }) => {
  if (!target.matches(".word")) return;
  target.parentElement.querySelector('[tabindex="0"]').tabIndex = -1;
  target.tabIndex = 0;
  target.scrollIntoView({ block: "nearest" });
  inspect(target);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") inspect(null);
  if (event.altKey || event.ctrlKey || event.metaKey || !event.target.matches(".word")) return;
  const next = wordAfterKey(event.target, event.key);
  if (next) event.preventDefault();
  next?.focus();
});
