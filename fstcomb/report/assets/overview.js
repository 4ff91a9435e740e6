// The top of the page: facts, systems and their agreement.

const SIGNIFICANT = 0.05;
const SIGNED = { signDisplay: "exceptZero", minimumFractionDigits: 2, maximumFractionDigits: 2 };

function showFacts() {
  const fresh = segments.filter((segment) => segment.isNew).length;
  const known = segments.map((segment) => segment.confidence).filter((value) => value !== null);
  const splices = sum(segments.map(({ borrowings = [0] }) => borrowings.length - 1));
  const screened = segments.filter((segment) => segment.screened).length;
  const tally = (number, noun, term) => [number === 1 ? noun : `${noun}s`, counted(number), term];
  const facts = [
    tally(segments.length, "segment", "segments"),
    tally(systems.length, "system", "systems"),
    tally(fresh, "new output", "new"),
    tally(splices, "splice", "splice"),
    screened > 0 && ["screened", counted(screened), "screened"],
    ["mean confidence", known.length ? percent(sum(known) / known.length) : "–", "segment"],
    [overview.isTuned ? "method, tuned" : "method", overview.method, "method"],
  ];
  for (const [name, value, term] of facts.filter(Boolean)) {
    byId("facts").append(make("div", [make("dt", name), make("dd", value)], { title: meaning(term) }));
  }
}

function scoreCells(row, best) {
  return overview.scores.metrics.map((_, m) => {
    if (!row) return make("td", "–");
    const p = row.p[m];
    const star = make("span.star", p < SIGNIFICANT && "*");
    const title = p === undefined ? "" : `p = ${p.toFixed(3)} against the combination`;
    return make(row.values[m] === best[m] ? "td.best" : "td", [row.values[m].toFixed(2), star], { title });
  });
}

function systemsPanel() {
  const { scores, passthrough } = overview;
  const metrics = scores?.metrics ?? [];
  const isPartial = systems.some((system) => system.segments < segments.length);
  const extras = [
    ["score", `Your score ${overview.lowerIsBetter ? "↓" : "↑"}`, figure],
    ["quality", "Quality", (lead) => lead.toLocaleString("en", SIGNED).replace("-", "−")],
  ].filter(([key]) => systems.some((system) => system[key] !== null));
  const heaviest = systems.reduce((most, system) => Math.max(most, system.weight), 0);
  // Only outputs that cover the same segments have p-values, and can be ranked.
  const rivals = scores && [scores.combination, ...scores.systems.filter((row) => row?.p.length)];
  const best = metrics.map(({ rises }, m) =>
    rivals[1] && (rises ? Math.max : Math.min)(...rivals.map((row) => row.values[m])));
  const rows = [...systems.entries()]
    .sort(([, a], [, b]) => b.weight - a.weight)
    .map(([number, { name, weight, segments: count }]) => make("tr", [
      make("th", make("bdi", name), { scope: "row", title: name }),
      make("td", [bar(weight / heaviest), weight.toFixed(systems.length > 100 ? 5 : 3)]),
      isPartial && make("td", counted(count)),
      extras.map(([key, , shown]) => make("td", systems[number][key] === null ? "–" : shown(systems[number][key]))),
      scores && scoreCells(scores.systems[number], best),
    ]));
  const head = make("tr", [
    ["System", "Weight", ...(isPartial ? ["Segments"] : [])].map((name) => make("th", name, { title: meaning(name) })),
    extras.map(([key, name]) => make("th", name, { title: meaning(key) })),
    metrics.map(({ label, rises }) => make("th", `${label} ${rises ? "↑" : "↓"}`, { title: meaning("metrics") })),
  ]);
  const combination = scores && make("tr.combination", [
    make("th", "Combination", { scope: "row" }),
    make("td"),
    isPartial && make("td", counted(segments.length)),
    extras.map(() => make("td")),
    scoreCells(scores.combination, best),
  ]);
  const table = make("table.systems", [make("thead", [head, combination]), make("tbody", rows)]);
  const caveat = rivals?.[1]
    ? `* differs from the combination at p < ${SIGNIFICANT}, by paired bootstrap.`
    : "Each system is scored on its own segments.";
  return panel(scores || extras.length ? "Weights and scores" : "Weights", table, [
    passthrough && make("p", `The model passes ${passthrough} through: in tuning, combining did not beat it.`),
    !overview.isTuned && !extras.length && make("p", "Untuned weights do not rank the systems by quality."),
    extras.map(([key, name]) => make("p", `${name}: ${meaning(key)}`)),
    scores
      ? make("details", [
        make("summary", caveat),
        metrics.map(({ label, signature }) => make("p", [`${label} `, make("code", signature)])),
      ])
      : make("p", "With --ref, the report also has BLEU, chrF, TER and WER."),
  ]);
}

function agreementPanel() {
  const { compared, agreement } = overview;
  const values = agreement.flat().filter((value) => value !== null);
  if (!values.length) return null;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const cell = (value, row, column) => {
    if (value === null) return make("td.unmet");
    const level = high > low ? (value - low) / (high - low) : 0.5;
    const title = `${compared[row]} and ${compared[column]}: ${value}%`;
    return withLevel(make("td", Math.round(value), { title }), level);
  };
  const heading = (name, scope) => make("th", make("bdi", name), { scope, title: name });
  const table = make(compared.length > 6 ? "table.matrix.dense" : "table.matrix", [
    make("tr", [make("th"), compared.map((name) => heading(name, "col"))]),
    agreement.map((own, row) =>
      make("tr", [heading(compared[row], "row"), own.map((value, column) => cell(value, row, column))])),
  ]);
  const scope = compared.length < systems.length
    ? ` These are the ${compared.length} systems with the most segments; a blank pair shares none of the sample.`
    : "";
  return panel("Pairwise agreement", table, make("p", meaning("agreement") + scope));
}

function panel(title, table, notes) {
  const scroller = make("div.scroller", table, { role: "group", ariaLabel: title });
  return make("section", [make("h2", title), scroller, make("footer", notes)]);
}

showFacts();
byId("overview").append(...[systemsPanel(), agreementPanel()].filter(Boolean));
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
