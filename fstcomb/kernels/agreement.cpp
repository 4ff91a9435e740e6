// Sums over the n-grams that hypotheses agree on, and the automaton that rewards them.
#include "evidence.hpp"

namespace {

Output<uint8_t> found_in(Items& index, Vector<int32_t> words, Vector<int32_t> offsets) {
  const Ragged sentences(words, offsets);
  std::vector<uint8_t> found(index.items.size());
  for (int s = 0; s < sentences.count; ++s)
    index.walk<false>(sentences[s], sentences.length(s), [&](int item) { found[item] = 1; });
  return to_numpy(std::move(found));
}

nb::tuple tally(Items& index, Vector<int32_t> words, Vector<int32_t> offsets, Matrix<double> values) {
  const Ragged sentences(words, offsets);
  require(values.shape(0) == index.items.size(), "each item needs a row of values");
  const size_t width = values.shape(1), count = sentences.count;
  std::vector<double> sums(count * width);
  std::vector<int32_t> novel(count);
  for (size_t s = 0; s < count; ++s) {
    const int32_t* sentence = sentences[s];
    const int length = sentences.length(s);
    double* __restrict sum = sums.data() + s * width;
    novel[s] = length + 1 - index.walk<false>(sentence, length, [&](int item) {
      const double* __restrict value = values.data() + item * width;
      for (size_t v = 0; v < width; ++v) sum[v] += value[v];
    });
    if (length)
      novel[s] -= index.follows(kEdge, sentence[0]) + index.follows(index.unigram(sentence[length - 1]), kEdge);
  }
  return nb::make_tuple(to_numpy(std::move(sums), {count, width}), to_numpy(std::move(novel)));
}

Output<int32_t> overlaps(const Items& index, Vector<int32_t> chosen) {
  const auto &held = index.held, &offsets = index.held_offsets;
  const size_t count = offsets.size() - 1;
  std::vector<int32_t> common(chosen.size() * count), mark(index.items.size(), -1);
  for (int c = 0; c < static_cast<int>(chosen.size()); ++c) {
    require(static_cast<size_t>(chosen(c)) < count, "no such hypothesis");
    for (int at = offsets[chosen(c)]; at < offsets[chosen(c) + 1]; ++at) mark[held[at]] = c;
    for (size_t s = 0; s < count; ++s) {
      int shared = 0;
      for (int at = offsets[s]; at < offsets[s + 1]; ++at) shared += mark[held[at]] == c;
      common[c * count + s] = shared;
    }
  }
  return to_numpy(std::move(common), {chosen.size(), count});
}

// A state is the longest suffix that a hypothesis has too. Only what the lattice reaches is built.
nb::tuple automaton(const Items& index, Matrix<int32_t> lattice, size_t lattice_states,
                    Vector<double> gains, Vector<double> word_costs, double novel_cost) {
  require(gains.size() == index.items.size(), "each item needs a gain");
  std::vector<std::vector<std::pair<int, int>>> leaving(lattice_states);
  for (size_t a = 0; a < lattice.shape(0); ++a) {
    require(static_cast<size_t>(lattice(a, 0)) < lattice_states &&
                static_cast<size_t>(lattice(a, 1)) < lattice_states &&
                static_cast<size_t>(lattice(a, 3)) < word_costs.size(),
            "the lattice has an arc out of range");
    leaving[lattice(a, 0)].emplace_back(lattice(a, 1), lattice(a, 3));
  }
  std::vector<int> history{kEdge}, state_of(index.items.size() + 1, -1);
  std::vector<int32_t> arcs;
  std::vector<float> costs, finals;
  PairTable targets(4 * lattice.shape(0)), visited(4 * lattice.shape(0));
  const auto novelty = [&](int node, int word) { return novel_cost * index.is_novel(node, word); };
  const auto step = [&](int state, int word) {
    if (const int known = targets.find(state, word); known >= 0) return known;
    double cost = word_costs(word) + novelty(history[state], word);
    const int next = index.reward(history[state], word, gains.data(), cost);
    int& target = state_of[next + 1];
    if (target < 0) target = static_cast<int>(history.size()), history.push_back(next);
    targets.add(state, word, target);
    arcs.insert(arcs.end(), {state, target, word, word});
    costs.push_back(static_cast<float>(cost));
    return target;
  };
  std::vector<std::pair<int, int>> open(lattice_states > 0, {0, 0});
  while (!open.empty()) {
    const auto [at, state] = open.back();
    open.pop_back();
    for (const auto& [onward, word] : leaving[at]) {
      const int target = word ? step(state, word) : state;
      if (visited.find(onward, target) >= 0) continue;
      visited.add(onward, target, 0);
      open.emplace_back(onward, target);
    }
  }
  for (const int node : history) finals.push_back(static_cast<float>(novelty(node, kEdge)));
  const size_t count = costs.size();
  return nb::make_tuple(to_numpy(std::move(arcs), {count, 4}), to_numpy(std::move(costs)),
                        to_numpy(std::move(finals)));
}

Output<float> by_item(const Items& index, Matrix<float> values) {
  require(values.shape(0) + 1 == index.held_offsets.size(), "each hypothesis needs a row of values");
  std::vector<float> sums(index.items.size() * values.shape(1));
  spread(index, values.data(), values.shape(1), sums.data());
  return to_numpy(std::move(sums), {index.items.size(), values.shape(1)});
}

Output<int32_t> table(const Items& index) {
  const auto* fields = reinterpret_cast<const int32_t*>(index.items.data());
  const size_t count = index.items.size();
  return to_numpy(std::vector<int32_t>(fields, fields + 6 * count), {count, 6});
}

}  // namespace

NB_MODULE(agreement, module) {
  nb::class_<Items>(module, "Items")
      .def(nb::init<Vector<int32_t>, Vector<int32_t>>())
      .def("table", &table)
      .def("held", [](const Items& index) { return nb::make_tuple(to_numpy(index.held), to_numpy(index.held_offsets)); })
      .def("describe", &describe)
      .def("by_item", &by_item)
      .def("found_in", &found_in)
      .def("tally", &tally)
      .def("overlaps", &overlaps)
      .def("automaton", &automaton);
}
