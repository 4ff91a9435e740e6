// A transducer whose arcs can be looked up by their input label.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrays.hpp"

class Operand {
 public:
  struct Arc {
    int32_t input, output, target;
    float cost;
  };
  struct Arcs {
    const Arc *first, *last;
    const Arc* begin() const { return first; }
    const Arc* end() const { return last; }
    bool empty() const { return first == last; }
  };

  // From the first three fields of an ArcTable.
  explicit Operand(nb::handle table) {
    const auto rows = nb::cast<Matrix<int32_t>>(table[0]);
    const auto costs = nb::cast<Vector<float>>(table[1]), finals = nb::cast<Vector<float>>(table[2]);
    require(rows.shape(1) == 4 && rows.shape(0) == costs.size() && finals.size(),
            "an operand needs a state, and each arc four fields and a cost");
    finals_.assign(finals.data(), finals.data() + finals.size());
    first_.resize(finals.size() + 1);
    for (size_t a = 0; a < costs.size(); ++a) {
      require(std::max<uint32_t>(rows(a, 0), rows(a, 1)) < finals.size() &&
                  (!a || rows(a - 1, 0) <= rows(a, 0)),
              "arcs must be in range, and sorted by source");
      ++first_[rows(a, 0) + 1];
      arcs_.push_back({rows(a, 2), rows(a, 3), rows(a, 1), costs(a)});
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    for (int32_t state = 0; state < size(); ++state) {
      Arc *begin = arcs_.data() + first_[state], *end = arcs_.data() + first_[state + 1];
      if (!std::is_sorted(begin, end, by_input)) std::stable_sort(begin, end, by_input);
    }
  }

  int32_t size() const { return static_cast<int32_t>(finals_.size()); }
  Arcs leaving(int32_t state) const {
    return {arcs_.data() + first_[state], arcs_.data() + first_[state + 1]};
  }
  Arcs labelled(int32_t state, int32_t label) const {
    const Arcs all = leaving(state);
    const Arc* first = std::lower_bound(all.first, all.last, Arc{label, 0, 0, 0}, by_input);
    const Arc* last = first;
    while (last != all.last && last->input == label) ++last;
    return {first, last};
  }

  // Whether a path can do anything here but go on by an epsilon.
  bool is_stop(int32_t state) const {
    const Arcs all = leaving(state);
    return std::isfinite(finals_[state]) || (!all.empty() && (all.first->input || all.last[-1].input));
  }

  // Where a state's only epsilon arc writes nothing, as a language model's back-off arc does, a
  // path takes it on its way to the next label. That spares the composition a state.
  void defer_epsilons() {
    const auto is_passage = [&](int32_t state) {
      const Arcs free = labelled(state, 0);
      return free.last - free.first == 1 && !free.first->output;
    };
    std::vector<size_t> deferred;
    for (int32_t state = 0; state < size(); ++state) {
      int32_t end = state, steps = 0;
      for (; steps < kLongestChain && is_passage(end); ++steps) end = leaving(end).first->target;
      if (steps && !is_passage(end) && labelled(end, 0).empty()) deferred.push_back(first_[state]);
    }
    for (const size_t arc : deferred) arcs_[arc].input = kDeferred;
    is_model_ = backs_off();
  }

  // The state with the least history: where the start's deferred arcs end.
  int32_t root(int32_t state = 0) const {
    for (float cost = 0; skip(state, cost);) continue;
    return state;
  }
  size_t number(const Arc& arc) const { return &arc - arcs_.data(); }
  size_t arc_count() const { return arcs_.size(); }

  // Visits each arc that reads a label, with its cost and that of the deferred arcs before it.
  template <typename Visit>
  void read(int32_t state, int32_t label, Visit visit) const {
    for (float cost = 0;;) {
      const Arcs found = labelled(state, label);
      for (const Arc& arc : found) visit(arc, cost + arc.cost);
      if ((is_model_ && !found.empty()) || !skip(state, cost)) return;
    }
  }

  float final_cost(int32_t state) const {
    float best = finals_[state];
    for (float cost = 0; !(is_model_ && std::isfinite(best)) && skip(state, cost);)
      best = std::min(best, cost + finals_[state]);
    return best;
  }

 private:
  static constexpr int32_t kDeferred = -1, kLongestChain = 16;
  std::vector<Arc> arcs_;
  std::vector<size_t> first_;
  std::vector<float> finals_;
  bool is_model_ = false;  // Then a path backs off only where it must, as the model means it to.

  // A back-off model is deterministic, and all its states fall back to one that reads any label.
  bool backs_off() const {
    const int32_t last = root();
    std::vector<bool> known;
    for (const Arc& arc : leaving(last)) known.resize(size_t(arc.input) + 1), known.back() = true;
    for (int32_t state = 0; state < size(); ++state) {
      int32_t previous = 0;
      for (const Arc& arc : leaving(state)) {
        if (arc.input == kDeferred) continue;
        const bool is_known = size_t(arc.input) < known.size() && known[arc.input];
        if (!is_known || arc.input != arc.output || arc.input == previous) return false;
        previous = arc.input;
      }
      if (root(state) != last) return false;
    }
    return std::isfinite(finals_[last]);
  }

  static bool by_input(const Arc& a, const Arc& b) { return a.input < b.input; }

  bool skip(int32_t& state, float& cost) const {
    const Arcs all = leaving(state);
    if (all.empty() || all.first->input != kDeferred) return false;
    return state = all.first->target, cost += all.first->cost, true;
  }
};
