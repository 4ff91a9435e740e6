// The part of a language model that one segment needs, as an acceptor.
#include <algorithm>
#include <cmath>

#include "language_model.hpp"

namespace {

constexpr int32_t kSilent = LanguageModel::kSilent;

// The fields of an ArcTable, whose states stand for states of the model.
class Acceptor {
 public:
  explicit Acceptor(int32_t start) { state(start); }

  int32_t state(int32_t of_model) {
    const int32_t number = states_.add(0, of_model) - 1;
    finals.resize(size(), INFINITY);
    return number;
  }
  int32_t size() const { return states_.size() - 1; }
  int32_t model_state(int32_t state) const { return states_.keys[state + 1].word; }

  int32_t add_arc(int32_t source, int32_t label, LanguageModel::Step step) {
    arcs_.insert(arcs_.end(), {source, state(step.state), label, label});
    costs.push_back(step.cost);
    return static_cast<int32_t>(costs.size()) - 1;
  }
  int32_t target(int32_t arc) const { return arcs_[4 * static_cast<size_t>(arc) + 1]; }

  nb::tuple release(float weight) {
    for (float& cost : costs) cost *= weight;
    for (float& cost : finals) cost = std::isfinite(cost) ? cost * weight : cost;
    const size_t count = costs.size();
    return nb::make_tuple(to_numpy(std::move(arcs_), {count, 4}), to_numpy(std::move(costs)),
                          to_numpy(std::move(finals)));
  }

  std::vector<float> costs, finals;

 private:
  Trie states_;
  std::vector<int32_t> arcs_;
};

Output<double> sentence_costs(nb::handle walker, Vector<int32_t> words, Vector<int32_t> offsets) {
  const LanguageModel model(walker);
  const Ragged sentences(words, offsets);
  std::vector<double> costs(sentences.count);
  for (int s = 0; s < sentences.count; ++s) {
    int32_t state = model.start();
    for (int i = 0; i < sentences.length(s); ++i) {
      const auto step = model.step(state, sentences[s][i]);
      costs[s] += step.cost;
      state = step.state;
    }
    costs[s] += model.final_cost(state);
  }
  return to_numpy(std::move(costs));
}

class BackoffForm {
 public:
  BackoffForm(nb::handle walker, const Vector<int32_t>& words)
      : model_(walker), words_(words), acceptor_(model_.start()) {}

  nb::tuple build(float weight) {
    for (int32_t state = 0; state < acceptor_.size(); ++state) visit(state);
    return acceptor_.release(weight);
  }

 private:
  // What follows a history also follows its suffix, so only the suffix's labels are tried.
  void visit(int32_t state) {
    visited_.resize(acceptor_.size());
    if (visited_[state]) return;
    visited_[state] = true;
    const int32_t history = acceptor_.model_state(state);
    std::vector<int32_t> labels;
    if (history) {
      const int32_t shorter = acceptor_.target(acceptor_.add_arc(state, 0, model_.back_off(history)));
      visit(shorter);
      for (const int32_t label : followers_[shorter])
        if (model_.lists(history, words_(label))) labels.push_back(label);
    } else {
      for (size_t label = 1; label < words_.size(); ++label)
        if (words_(label) != kSilent) labels.push_back(static_cast<int32_t>(label));
    }
    for (const int32_t label : labels) acceptor_.add_arc(state, label, model_.step(history, words_(label)));
    if (model_.lists(history, model_.end_word())) acceptor_.finals[state] = model_.final_cost(history);
    followers_.resize(acceptor_.size());
    followers_[state] = std::move(labels);
  }

  const LanguageModel model_;
  const Vector<int32_t>& words_;
  Acceptor acceptor_;
  std::vector<bool> visited_;
  std::vector<std::vector<int32_t>> followers_;
};

nb::tuple backoff_form(nb::handle walker, Vector<int32_t> words, float weight) {
  return BackoffForm(walker, words).build(weight);
}

// The states that the start reaches, each before its successors wherever no cycle forbids it.
std::vector<int32_t> path_order(const Matrix<int32_t>& arcs, const std::vector<size_t>& first) {
  std::vector<int32_t> order, stack{0};
  std::vector<size_t> next(first);
  std::vector<bool> seen(first.size());
  seen[0] = true;
  while (!stack.empty()) {
    const int32_t state = stack.back();
    if (next[state] == first[state + 1]) {
      order.push_back(state);
      stack.pop_back();
    } else if (const int32_t target = arcs(next[state]++, 1); !seen[target]) {
      seen[target] = true;
      stack.push_back(target);
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

nb::tuple exact_form(nb::handle walker, Matrix<int32_t> arcs, Vector<float> costs, Vector<float> finals,
                     Vector<int32_t> words, float weight, float beam) {
  const LanguageModel model(walker);
  Acceptor acceptor(model.start());
  const size_t states = finals.size();
  require(arcs.shape(1) == 4 && arcs.shape(0) == costs.size(), "each arc needs four fields and a cost");
  if (!states) return acceptor.release(weight);
  std::vector<size_t> first(states + 1);
  for (size_t a = 0; a < costs.size(); ++a) {
    require(static_cast<size_t>(std::max<uint32_t>(arcs(a, 0), arcs(a, 1))) < states &&
                static_cast<size_t>(arcs(a, 3)) < words.size() && (!a || arcs(a - 1, 0) <= arcs(a, 0)),
            "arcs must be in range, and sorted by source");
    ++first[arcs(a, 0) + 1];
  }
  for (size_t state = 0; state < states; ++state) first[state + 1] += first[state];

  Trie pairs, made;  // (lattice state, acceptor state), and (acceptor state, label) of each arc.
  std::vector<float> reached{0};
  std::vector<std::vector<int32_t>> waiting(states);
  const auto reach = [&](int32_t place, int32_t state, float cost) {
    const int32_t pair = pairs.add(place, state);
    if (static_cast<size_t>(pair) == reached.size()) {
      reached.push_back(cost);
      waiting[place].push_back(pair);
    }
    reached[pair] = std::min(reached[pair], cost);
  };
  const auto extend = [&](int32_t place, int32_t state, float cost) {
    const int32_t history = acceptor.model_state(state);
    if (std::isfinite(finals(place))) acceptor.finals[state] = model.final_cost(history);
    for (size_t a = first[place]; a < first[place + 1]; ++a) {
      const int32_t label = arcs(a, 3);
      if (!label) {
        reach(arcs(a, 1), state, cost + costs(a));
        continue;
      }
      const int32_t arc = made.add(state, label) - 1;
      if (static_cast<size_t>(arc) == acceptor.costs.size())
        acceptor.add_arc(state, label, model.step(history, words(label)));
      reach(arcs(a, 1), acceptor.target(arc), cost + costs(a) + weight * acceptor.costs[arc]);
    }
  };
  reach(0, 0, 0);
  const std::vector<int32_t> order = path_order(arcs, first);
  for (bool busy = true; std::exchange(busy, false);) {  // Only cycles leave work for a second pass.
    for (const int32_t place : order) {
      const std::vector<int32_t> batch = std::exchange(waiting[place], {});
      float best = INFINITY;
      for (const int32_t pair : batch) best = std::min(best, reached[pair]);
      for (const int32_t pair : batch)
        if (reached[pair] <= best + beam) extend(place, pairs.keys[pair].word, reached[pair]);
      busy |= !batch.empty();
    }
  }
  return acceptor.release(weight);
}

}  // namespace

NB_MODULE(lm_automata, module) {
  module.def("sentence_costs", &sentence_costs);
  module.def("backoff_form", &backoff_form);
  module.def("exact_form", &exact_form);
}
