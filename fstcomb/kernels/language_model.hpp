// A language model as a deterministic automaton, for any kernel that needs to query one.
//
// Python passes `model.walker()`, and words numbered by `model.word_ids(keys)`. Costs are
// negative natural logarithms. A state keeps only as much history as can still matter, so equal
// states may be merged; state 0 has none. States belong to the walker that gave them.
#pragma once

#include <nanobind/stl/pair.h>

#include "arrays.hpp"
#include "trie.hpp"

// Row 0 is the empty n-gram, and row w + 1 the word w. A state is the row of its history.
struct Ngram {
  int32_t prefix, word;
  int32_t next;     // The state after this n-gram.
  int32_t shorter;  // The state that it backs off to.
  float cost, backoff;
};

class LanguageModel {
 public:
  struct Step {
    float cost;
    int32_t state;
  };
  static constexpr int32_t kSilent = -1;  // Epsilon, or a lattice's own <s> or </s>.

  explicit LanguageModel(nb::handle walker)
      : walker_(nb::borrow(walker)),
        start_(nb::cast<int32_t>(walker.attr("start"))),
        end_(nb::cast<int32_t>(walker.attr("end"))) {
    if (!nb::hasattr(walker, "rows")) {
      foreign_step_ = walker.attr("step");
      return;
    }
    const auto rows = nb::cast<Matrix<int32_t>>(walker.attr("rows"), false);
    const auto slots = nb::cast<Vector<int32_t>>(walker.attr("slots"), false);
    require(rows.shape(1) * sizeof(int32_t) == sizeof(Ngram), "the rows are not n-grams");
    rows_ = reinterpret_cast<const Ngram*>(rows.data());
    slots_ = slots.data();
    mask_ = slots.size() - 1;
  }

  int32_t start() const { return start_; }  // The state after <s>.
  int32_t end_word() const { return end_; }
  float final_cost(int32_t state) const { return step(state, end_).cost; }

  Step step(int32_t state, int32_t word) const {
    if (word == kSilent) return {0, state};
    if (!rows_) return ask_once(state, word);
    for (float backoffs = 0;; state = rows_[state].shorter) {
      if (const int32_t row = find(state, word)) return {backoffs + rows_[row].cost, rows_[row].next};
      backoffs += rows_[state].backoff;
    }
  }

  // Whether the word follows the state's whole history without backing off.
  bool lists(int32_t state, int32_t word) const {
    return rows_ ? find(state, word) != 0 : nb::cast<bool>(walker_.attr("lists")(state, word));
  }

  Step back_off(int32_t state) const {
    if (rows_) return {rows_[state].backoff, rows_[state].shorter};
    return to_step(walker_.attr("back_off")(state));
  }

 private:
  int32_t find(int32_t state, int32_t word) const {
    if (!state) return word + 1;
    for (size_t place = hash_pair(state, word) & mask_;; place = (place + 1) & mask_) {
      const int32_t row = slots_[place];
      if (!row || (rows_[row].prefix == state && rows_[row].word == word)) return row;
    }
  }

  // A KenLM binary answers through Python, which is slow enough to be worth remembering.
  Step ask_once(int32_t state, int32_t word) const {
    if (const int32_t known = asked_.find(state, word)) return answers_[known - 1];
    answers_.push_back(to_step(foreign_step_(state, word)));
    asked_.add(state, word);
    return answers_.back();
  }

  static Step to_step(nb::handle answer) {
    const auto [cost, state] = nb::cast<std::pair<double, int32_t>>(answer);
    return {static_cast<float>(cost), state};
  }

  nb::object walker_, foreign_step_;
  int32_t start_, end_;
  const Ngram* rows_ = nullptr;
  const int32_t* slots_ = nullptr;
  size_t mask_ = 0;
  mutable Trie asked_;
  mutable std::vector<Step> answers_;
};
