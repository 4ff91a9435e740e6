// The lattice builder behind every decoder.
#include <nanobind/stl/vector.h>

#include "stacks.hpp"
#include "unfolding.hpp"

namespace {

using Ints = Vector<int32_t>;
constexpr int kLongestHeld = 20;

// The given phrases that lie between start and end.
Chart::Given by_span(const Scorer& scorer, const Matrix<int32_t>& spans, const Ragged& offered,
                     const Matrix<float>& features, int start, int end) {
  require(spans.shape(0) == size_t(offered.count) && features.shape(0) == spans.shape(0) &&
              features.shape(1) == scorer.weights.size(),
          "each given phrase needs a span and features");
  Chart::Given given;
  for (int n = 0; n < offered.count; ++n)
    if (start <= spans(n, 0) && spans(n, 1) <= end)
      given[{spans(n, 0), spans(n, 1)}].push_back(
          {Option::kGiven, offered[n], offered.length(n), 0, n});
  return given;
}

Unfolded build(Scorer& scorer, nb::handle walker, Ints source, Ints lm_words, int start, int end,
               Matrix<int32_t> spans, Ints targets, Ints target_offsets, Matrix<float> features,
               Matrix<float> precedence, int alternatives) {
  const Ragged offered(targets, target_offsets);
  const int length = static_cast<int>(source.size());
  require(0 <= start && start <= end && end <= length && lm_words.size() >= source.size(),
          "bad span");
  require(precedence.shape(0) == precedence.shape(1) &&
              (!precedence.size() || precedence.shape(0) == source.size()),
          "each pair of words needs a cost");
  scorer.begin_sentence(walker, source, lm_words, features.data());
  Forest forest(scorer);
  const Chart chart(forest, start, end, by_span(scorer, spans, offered, features, start, end));
  const int32_t goal =
      Stacks(forest, chart, Precedence(precedence)).search(start == 0, end == length);
  return Unfolded(forest, goal, alternatives);
}

// A row for each span that is a source side, and each rule that choose passes on for its node.
template <typename Choose>
Output<int32_t> matches(RuleIndex& rules, const Ints& source, Choose choose) {
  std::vector<int32_t> rows;
  const int length = static_cast<int>(source.size());
  for (int start = 0; start < length; ++start)
    for (int32_t end = start, node = 0; end < length && (node = rules.child(node, source(end++)));)
      choose(node, [&](const Option& rule) { rows.insert(rows.end(), {start, end, rule.number}); });
  const size_t count = rows.size() / 3;
  return to_numpy(std::move(rows), {count, 3});
}

Output<int32_t> phrases(Scorer& scorer, nb::handle walker, Ints source, Ints lm_words) {
  scorer.begin_sentence(walker, source, lm_words, nullptr);
  return matches(scorer.rules, source, [&](int32_t node, auto keep) {
    for (const Option& option : scorer.options(node)) keep(option);
  });
}

Output<int32_t> shortlist(Scorer& scorer, nb::handle walker, Ints source, Ints lm_words,
                          Matrix<int32_t> spans, Ints targets, Ints offsets, Matrix<float> features) {
  scorer.begin_sentence(walker, source, lm_words, features.data());
  std::vector<int32_t> numbers;
  const int length = static_cast<int>(source.size());
  for (auto& [_, options] : by_span(scorer, spans, Ragged(targets, offsets), features, 0, length)) {
    scorer.rank(options);
    for (const Option& option : options) numbers.push_back(option.number);
  }
  return to_numpy(std::move(numbers));
}

Output<int32_t> phrases_within(RuleIndex& rules, Ints source, Ints words, Ints offsets) {
  const Ragged texts(words, offsets);
  Trie held;
  for (int n = 0; n < texts.count; ++n)
    for (int start = 0; start < texts.length(n); ++start)
      for (int32_t at = start, node = 0; at < std::min(texts.length(n), start + kLongestHeld);)
        node = held.add(node, texts[n][at++]);
  rules.trim();
  return matches(rules, source, [&](int32_t node, auto keep) {
    for (const Option& option : rules.options(node, [](auto&) {})) {
      int32_t at = 0, found = 0;
      while (at < option.length && (found = held.find(found, option.target[at])) > 0) ++at;
      if (at == option.length || !texts.count) keep(option);
    }
  });
}

}  // namespace

NB_MODULE(decoding, module) {
  module.attr("LONGEST_HELD") = kLongestHeld;
  nb::class_<RuleIndex>(module, "RuleIndex")
      .def(nb::init<Ints, Ints, Ints, Matrix<int32_t>, Matrix<float>, Ints, Ints>())
      .def("phrases", &phrases_within);
  nb::class_<Settings>(module, "Settings")
      .def("__init__",
           [](Settings* self, int style, int window, int beam, int table_limit, float threshold) {
             const Style known = std::min(static_cast<Style>(style), Style::kHiero);
             const bool trees = style > static_cast<int>(known);
             new (self) Settings{known, window, beam, table_limit, threshold, trees};
           });
  nb::class_<Scorer>(module, "Builder")
      .def(nb::init<RuleIndex, Settings, std::vector<float>, int, int, nb::callable, Matrix<float>,
                    float>())
      .def("build", &build)
      .def("shortlist", &shortlist)
      .def("phrases", &phrases);
  nb::class_<Unfolded>(module, "Unfolded")
      .def("table", &Unfolded::table)
      .def("derivations", &Unfolded::derivations)
      .def("applied", &Unfolded::applied)
      .def("explain", &Unfolded::explain);
}
