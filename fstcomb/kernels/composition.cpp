// The composition of several transducers at once, pruned as it goes.
#include <queue>

#include "interning.hpp"
#include "lookahead.hpp"

namespace {

// A state of the result is a state of each operand. States compete if they are equally deep in
// the first operand, by their cost so far plus the lookahead's.
class Composition {
 public:
  Composition(const std::vector<Operand>& operands, Lookahead& lookahead, float beam)
      : operands_(operands), lookahead_(lookahead), beam_(beam), depths_(operands[0].size()) {
    for (int32_t state = 0; state < operands[0].size(); ++state)
      for (const Operand::Arc& arc : operands[0].leaving(state))
        depths_[arc.target] = std::max(depths_[arc.target], depths_[state] + 1);
    for (int32_t state = 1; state < operands[1].size(); ++state)
      for (const Operand::Arc& arc : operands[1].leaving(state)) is_closure_ |= !arc.target;
    levels_.resize(*std::max_element(depths_.begin(), depths_.end()) + 1);
    tuple_.assign(operands.size(), 0);
    reach(0);
    for (Level& level : levels_) {
      while (!level.waiting.empty()) {
        const auto [promise, state] = level.waiting.top();
        level.waiting.pop();
        if (is_pruned(level, promise)) break;
        if (!std::exchange(states_[state].is_expanded, true)) expand(state);
      }
      level.waiting = {};
      if (PyErr_CheckSignals()) throw nb::python_error();
    }
  }

  // The first three fields of an ArcTable, then whether the beam dropped anything.
  nb::tuple release() {
    std::vector<int32_t> numbers, rows;
    std::vector<float> costs, finals;
    for (const State& state : states_) {
      numbers.push_back(static_cast<int32_t>(finals.size()));
      if (state.is_expanded) finals.push_back(state.final_cost);
    }
    for (const auto& [source, arc] : arcs_)
      if (states_[arc.target].is_expanded) {
        rows.insert(rows.end(), {numbers[source], numbers[arc.target], arc.input, arc.output});
        costs.push_back(arc.cost);
      }
    const size_t count = costs.size();
    return nb::make_tuple(to_numpy(std::move(rows), {count, 4}), to_numpy(std::move(costs)),
                          to_numpy(std::move(finals)), has_pruned_);
  }

 private:
  // Inside a phrase, the cost of its words is only a guess. Such a state is judged leniently, and
  // hardly ever sets the bar for others.
  static constexpr float kSlack = 2, kDoubt = 12;
  struct State {
    float cost = INFINITY, final_cost = INFINITY;
    bool is_expanded = false;
  };
  using Entry = std::pair<float, int32_t>;
  struct Level {
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting;
    float bar = INFINITY;  // Set by the states that can leave the level.
  };
  const std::vector<Operand>& operands_;
  Lookahead& lookahead_;
  const float beam_;
  std::vector<int32_t> depths_, tuple_;
  std::vector<Level> levels_;
  Interner tuples_;
  std::vector<State> states_;
  std::vector<std::pair<int32_t, Operand::Arc>> arcs_;
  bool has_pruned_ = false, is_closure_ = false;  // Whether the second operand starts over.

  bool is_pruned(const Level& level, float promise) {
    return promise > level.bar && (has_pruned_ = true);
  }

  // Returns the state of the current tuple, or -1 if it is not worth having at this cost.
  int32_t reach(float cost) {
    Level& level = levels_[depths_[tuple_[0]]];
    const bool is_in_phrase = is_closure_ && tuple_[1];
    const float promise = cost + lookahead_.rest(tuple_[0], tuple_[1]) - kSlack * is_in_phrase;
    if (!std::isfinite(promise) || is_pruned(level, promise)) return -1;
    if (operands_[1].is_stop(tuple_[1]))
      level.bar = std::min(level.bar, promise + beam_ + kDoubt * is_in_phrase);
    const int32_t state = tuples_(tuple_);
    states_.resize(tuples_.size());
    if (cost < states_[state].cost) {
      states_[state].cost = cost;
      level.waiting.emplace(promise, state);
    }
    return state;
  }

  void expand(int32_t state) {
    tuple_.assign(tuples_.begin(state), tuples_.end(state));
    float final_cost = 0;
    for (size_t k = 0; k < operands_.size() && std::isfinite(final_cost); ++k)
      final_cost += operands_[k].final_cost(tuple_[k]);
    states_[state].final_cost = final_cost;
    if (operands_[1].is_stop(tuple_[1]))
      for (const Operand::Arc& arc : operands_[0].leaving(tuple_[0]))
        take(state, arc.input, 0, arc, arc.cost);
    for (size_t k = 1; k < operands_.size(); ++k)
      for (const Operand::Arc& arc : operands_[k].labelled(tuple_[k], 0))
        take(state, 0, k, arc, arc.cost);
  }

  // Takes an arc of operand k, and hands its output to the operands after it.
  void take(int32_t source, int32_t input, size_t k, const Operand::Arc& arc, float cost) {
    const int32_t before = std::exchange(tuple_[k], arc.target);
    if (arc.output && k + 1 < operands_.size())
      operands_[k + 1].read(tuple_[k + 1], arc.output, [&](const Operand::Arc& next, float more) {
        take(source, input, k + 1, next, cost + more);
      });
    else if (const int32_t target = reach(states_[source].cost + cost); target >= 0)
      arcs_.push_back({source, {input, arc.output, target, cost}});
    tuple_[k] = before;
  }
};

nb::object compose(nb::list tables, Vector<float> guesses, float beam, int64_t most_pairs) {
  std::vector<Operand> operands;
  for (nb::handle table : tables) operands.emplace_back(table);
  require(operands.size() >= 2 && beam >= 0, "it takes two operands and a beam");
  for (int32_t state = 0; state < operands[0].size(); ++state)
    for (const Operand::Arc& arc : operands[0].leaving(state))
      require(arc.target > state, "the first operand's states must be in path order");
  for (size_t k = 1; k < operands.size(); ++k) operands[k].defer_epsilons();
  Lookahead lookahead(operands[0], operands[1], arc_guesses(operands, guesses), most_pairs);
  if (!lookahead.is_complete) return nb::none();
  return Composition(operands, lookahead, beam).release();
}

}  // namespace

NB_MODULE(composition, module) { module.def("compose", &compose); }
