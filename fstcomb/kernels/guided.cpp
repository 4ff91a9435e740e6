// A language model that also pays for agreeing with some hypotheses: LM ∘ agreement, on demand.
#include "items.hpp"
#include "language_model.hpp"

namespace {

// Answers the questions of language_model.hpp. Its words are the hypotheses' labels.
class Walker {
 public:
  static constexpr int32_t kEnd = 0;  // The label of epsilon, which no decoder asks about.
  int32_t start;

  Walker(nb::handle walker, Vector<int32_t> lm_words, double lm_weight, const Items& items,
         Vector<double> gains, double novel_cost)
      : lm_(walker),
        lm_words_(lm_words),
        lm_weight_(lm_weight),
        items_(items),
        gains_(gains),
        novel_cost_(novel_cost) {
    require(gains.size() == items.items.size(), "each item needs a gain");
    state(0, kNone);
    start = state(lm_.start(), kEdge);
  }

  std::pair<double, int32_t> step(int32_t from, int32_t word) {
    require(size_t(word) < lm_words_.size(), "no such word");
    const auto [history, node] = states_.keys.at(from + 1);
    const bool ends = word == kEnd;
    const auto next = lm_.step(history, ends ? lm_.end_word() : lm_words_(word));
    double cost = lm_weight_ * next.cost;
    if (items_.is_novel(node, ends ? kEdge : word)) cost += novel_cost_;
    const int longest = items_.reward(node, word, gains_.data(), cost);
    return {cost, state(next.state, longest)};
  }

 private:
  LanguageModel lm_;
  Vector<int32_t> lm_words_;
  double lm_weight_;
  const Items& items_;
  Vector<double> gains_;
  double novel_cost_;
  Trie states_;

  int32_t state(int32_t history, int32_t node) { return states_.add(history, node) - 1; }
};

}  // namespace

NB_MODULE(guided, module) {
  nb::class_<Walker>(module, "Walker")
      .def(nb::init<nb::handle, Vector<int32_t>, double, const Items&, Vector<double>, double>(),
           nb::keep_alive<1, 5>())
      .def_ro("start", &Walker::start)
      .def_prop_ro("end", [](const Walker&) { return Walker::kEnd; })
      .def("step", &Walker::step)
      // To say so is always safe: it only keeps a phrase's first words open to their history.
      .def("lists", [](const Walker&, int32_t, int32_t) { return true; });
}
