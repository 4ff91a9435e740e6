// The lattice builder behind every decoder.
#include <nanobind/stl/vector.h>

#include "stacks.hpp"
#include "unfolding.hpp"

namespace {

using Ints = Vector<int32_t>;

Unfolded build(Scorer& scorer, nb::handle walker, Ints source, Ints lm_words, int start, int end,
               Matrix<int32_t> spans, Ints targets, Ints target_offsets, Matrix<float> features,
               int alternatives) {
  const Ragged offered(targets, target_offsets);
  const int length = static_cast<int>(source.size());
  require(0 <= start && start <= end && end <= length && lm_words.size() == source.size(),
          "bad span");
  require(spans.shape(0) == size_t(offered.count) && features.shape(0) == spans.shape(0) &&
              features.shape(1) == scorer.weights.size(),
          "each given phrase needs a span and features");
  scorer.begin_sentence(walker, source, lm_words, features.data());
  Chart::Given given;
  for (int n = 0; n < offered.count; ++n)
    if (start <= spans(n, 0) && spans(n, 1) <= end)
      given[{spans(n, 0), spans(n, 1)}].push_back(
          {Option::kGiven, offered[n], offered.length(n), 0, n});
  Forest forest(scorer);
  const Chart chart(forest, start, end, std::move(given));
  const int32_t goal = Stacks(forest, chart).search(start == 0, end == length);
  return Unfolded(forest, goal, alternatives);
}

Output<int32_t> phrases(Scorer& scorer, nb::handle walker, Ints source, Ints lm_words) {
  scorer.begin_sentence(walker, source, lm_words, nullptr);
  std::vector<int32_t> rows;
  const int length = static_cast<int>(source.size());
  for (int start = 0; start < length; ++start)
    for (int32_t end = start, node = 0;
         end < length && (node = scorer.rules.child(node, source(end++)));)
      for (const Option& option : scorer.options(node))
        rows.insert(rows.end(), {start, end, option.number});
  const size_t count = rows.size() / 3;
  return to_numpy(std::move(rows), {count, 3});
}

}  // namespace

NB_MODULE(decoding, module) {
  nb::class_<RuleIndex>(module, "RuleIndex")
      .def(nb::init<Ints, Ints, Ints, Matrix<int32_t>, Matrix<float>, Ints, Ints>());
  nb::class_<Settings>(module, "Settings")
      .def("__init__",
           [](Settings* self, int style, int window, int beam, int table_limit, float threshold) {
             new (self) Settings{static_cast<Style>(style), window, beam, table_limit, threshold};
           });
  nb::class_<Scorer>(module, "Builder")
      .def(nb::init<RuleIndex, Settings, std::vector<float>, int, int, nb::callable, Matrix<float>,
                    float>())
      .def("build", &build)
      .def("phrases", &phrases);
  nb::class_<Unfolded>(module, "Unfolded")
      .def("table", &Unfolded::table)
      .def("explain", &Unfolded::explain);
}
