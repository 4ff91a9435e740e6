// What it costs to finish from a state of the composition of two operands, without composing them.
#pragma once

#include <deque>
#include <map>

#include "operand.hpp"
#include "trie.hpp"

// For each arc of the second operand, what the later ones will charge for its output. Along a
// phrase they are asked with the phrase's own history. `usual` serves where they cannot say.
inline std::vector<float> arc_guesses(const std::vector<Operand>& operands, const Vector<float>& usual) {
  const Operand& second = operands[1];
  std::vector<int32_t> ways_in(second.size()), roots;
  for (int32_t state = 0; state < second.size(); ++state)
    for (const Operand::Arc& arc : second.leaving(state)) ++ways_in[arc.target];
  for (const Operand& operand : operands) roots.push_back(operand.root());
  std::vector<float> guesses(second.arc_count());
  std::vector<std::pair<int32_t, std::vector<int32_t>>> waiting;
  for (int32_t state = 0; state < second.size(); ++state)
    if (!state || ways_in[state] != 1) waiting.emplace_back(state, roots);
  while (!waiting.empty()) {
    const auto [state, before] = std::move(waiting.back());
    waiting.pop_back();
    for (const Operand::Arc& arc : second.leaving(state)) {
      std::vector<int32_t> history = before;
      float guess = 0;
      for (int32_t k = 2, label = arc.output; label && size_t(k) < operands.size(); ++k) {
        Operand::Arc best{0, 0, 0, INFINITY};
        operands[k].read(history[k], label, [&](const Operand::Arc& next, float cost) {
          if (cost < best.cost) best = {label, next.output, next.target, cost};
        });
        guess += best.cost, label = best.output, history[k] = best.target;
      }
      if (!std::isfinite(guess)) guess = size_t(arc.output) < usual.size() ? usual(arc.output) : 0;
      guesses[second.number(arc)] = guess;
      if (arc.target && ways_in[arc.target] == 1) waiting.emplace_back(arc.target, history);
    }
  }
  return guesses;
}

class Lookahead {
 public:
  bool is_complete = false;

  // The first operand's arcs all lead to later states. It gives up if it needs more than `most`
  // pairs of states.
  Lookahead(const Operand& first, const Operand& second, std::vector<float> guesses, int64_t most)
      : first_(first), second_(second), guesses_(std::move(guesses)), closures_(second.size()) {
    std::vector<std::vector<int32_t>> met(first.size());
    const auto meet = [&](int32_t left, int32_t right, float) {
      for (const Stop& stop : closure(right))
        if (const int32_t known = pairs_.size(); pairs_.add(left, stop.state) == known)
          met[left].push_back(known);
    };
    meet(0, 0, 0);
    for (int32_t left = 0; left < first.size(); ++left) {
      for (const int32_t pair : met[left]) each_step(left, pairs_.keys[pair].word, meet);
      if (pairs_.size() > most) return;
    }
    costs_.assign(pairs_.size(), INFINITY);
    for (int32_t left = first.size(); left--;)
      for (const int32_t pair : met[left]) {
        const int32_t right = pairs_.keys[pair].word;
        float best = first.final_cost(left) + second.final_cost(right);
        each_step(left, right,
                  [&](int32_t l, int32_t r, float cost) { best = std::min(best, cost + rest(l, r)); });
        costs_[pair] = best;
      }
    is_complete = true;
  }

  float rest(int32_t left, int32_t right) {
    float best = INFINITY;
    for (const Stop& stop : closure(right))
      best = std::min(best, stop.cost + costs_[pairs_.find(left, stop.state)]);
    return best;
  }

 private:
  struct Stop {
    int32_t state;
    float cost;
  };
  const Operand &first_, &second_;
  const std::vector<float> guesses_;
  std::vector<std::vector<Stop>> closures_;
  Trie pairs_;  // Only those whose second state is a stop, which keeps a phrase table's few.
  std::vector<float> costs_;

  float guess(const Operand::Arc& arc) const { return guesses_[second_.number(arc)]; }

  template <typename Visit>
  void each_step(int32_t left, int32_t right, Visit visit) const {
    for (const Operand::Arc& arc : first_.leaving(left))
      if (!arc.output)
        visit(arc.target, right, arc.cost);
      else
        second_.read(right, arc.output, [&](const Operand::Arc& match, float cost) {
          visit(arc.target, match.target, arc.cost + cost + guess(match));
        });
  }

  // The stops that the second operand reaches without reading, by Bellman and Ford's algorithm.
  const std::vector<Stop>& closure(int32_t from) {
    std::vector<Stop>& stops = closures_[from];
    if (!stops.empty()) return stops;
    std::map<int32_t, float> reached{{from, 0}};
    std::deque<std::pair<Stop, size_t>> waiting{{{from, 0}, 1}};
    for (; !waiting.empty(); waiting.pop_front()) {
      const auto [at, length] = waiting.front();
      if (at.cost > reached[at.state]) continue;
      if (length > reached.size()) throw std::domain_error("a cycle of epsilons has a negative cost");
      for (const Operand::Arc& arc : second_.labelled(at.state, 0)) {
        const float cost = at.cost + arc.cost + guess(arc);
        const auto [held, is_new] = reached.emplace(arc.target, cost);
        if (is_new || cost < held->second)
          waiting.push_back({{arc.target, held->second = cost}, length + 1});
      }
    }
    for (const auto [state, cost] : reached)
      if (second_.is_stop(state)) stops.push_back({state, cost});
    return stops;
  }
};
