// The witnessed splices of aligned hypotheses: every two of their bigrams have a writer in common.
#include <algorithm>
#include <cmath>
#include <map>

#include "arrays.hpp"

namespace {

using Writers = uint64_t;             // A bit for each row of a network.
using Pledges = std::vector<Writers>;  // The least sets of writers on a path so far, in order.

struct Bigram {
  int target;
  Writers writers;
  double weight;
};

// A word in a bin. The first slot is the start of the sentence, and the last its end.
struct Slot {
  int word;
  std::vector<Bigram> onward = {};
};

// Whether the bigram may follow. If so, `after` has the pledges with it.
bool pledge(const Pledges& before, Writers writers, Pledges& after) {
  bool is_implied = false;
  for (const Writers earlier : before) {
    if (!(earlier & writers)) return false;
    is_implied |= !(earlier & ~writers);
  }
  after.clear();
  for (const Writers earlier : before)
    if (is_implied || (writers & ~earlier)) after.push_back(earlier);
  if (!is_implied) after.insert(std::lower_bound(after.begin(), after.end(), writers), writers);
  return true;
}

std::vector<Slot> slots_of(const Ragged& rows, const int32_t* bins, const int32_t* order, int size, const double* weights) {
  // The words of each bin, in order.
  std::vector<std::vector<int>> words;
  for (int r = 0; r < size; ++r)
    for (int at = rows.offsets[order[r]]; at < rows.offsets[order[r] + 1]; ++at) {
      require(bins[at] >= 0 && bins[at] < rows.offsets[rows.count], "a word is in no bin");
      if (static_cast<size_t>(bins[at]) >= words.size()) words.resize(bins[at] + 1);
      auto& own = words[bins[at]];
      const auto place = std::lower_bound(own.begin(), own.end(), rows.values[at]);
      if (place == own.end() || *place != rows.values[at]) own.insert(place, rows.values[at]);
    }
  std::vector<Slot> slots{{0}};
  std::vector<int> firsts, path;
  for (const auto& own : words) {
    firsts.push_back(static_cast<int>(slots.size()));
    for (const int word : own) slots.push_back({word});
  }
  slots.push_back({0});
  for (int r = 0; r < size; ++r) {
    path.assign(1, 0);
    for (int at = rows.offsets[order[r]]; at < rows.offsets[order[r] + 1]; ++at) {
      path.push_back(firsts[bins[at]]);
      while (slots[path.back()].word != rows.values[at]) ++path.back();
    }
    path.push_back(static_cast<int>(slots.size()) - 1);
    std::vector<int> in_bins = path;
    const bool is_shifted = !std::is_sorted(path.begin(), path.end());
    if (is_shifted) std::sort(in_bins.begin(), in_bins.end());
    for (size_t step = 1; step < path.size(); ++step) {
      // Two words that a shift has parted are no path of the network.
      if (is_shifted && *std::upper_bound(in_bins.begin(), in_bins.end(), path[step - 1]) != path[step]) continue;
      auto& onward = slots[path[step - 1]].onward;
      auto known = std::find_if(onward.begin(), onward.end(), [&](const Bigram& b) { return b.target == path[step]; });
      if (known == onward.end()) known = onward.insert(known, {path[step], 0, 0});
      known->writers |= Writers{1} << r, known->weight += weights[order[r]];
    }
  }
  return slots;
}

// A bigram of one writer allows only that writer's sentence. Then drop what cannot reach the end.
void prune(std::vector<Slot>& slots) {
  for (size_t s = slots.size() - 1; s-- > 0;) {
    const auto is_useless = [&](const Bigram& b) {
      return !(b.writers & (b.writers - 1)) || (slots[b.target].word && slots[b.target].onward.empty());
    };
    slots[s].onward.erase(std::remove_if(slots[s].onward.begin(), slots[s].onward.end(), is_useless), slots[s].onward.end());
  }
}

// Adds one network's splices to an acceptor. Its arcs come in the order of their sources' slots.
void add_splices(const std::vector<Slot>& slots, size_t beam, std::vector<int32_t>& arcs, std::vector<uint8_t>& finals) {
  std::vector<std::map<Pledges, int>> states(slots.size());
  std::vector<double> support(finals.size());  // Of the best path to each state.
  states[0][{}] = 0;
  Pledges after;
  std::vector<std::pair<const Pledges*, int>> here;
  for (size_t s = 0; s + 1 < slots.size(); ++s) {
    here.clear();
    for (const auto& [pledges, state] : states[s]) here.emplace_back(&pledges, state);
    if (here.size() > 1) std::stable_sort(here.begin(), here.end(), [&](auto& a, auto& b) { return support[a.second] > support[b.second]; });
    here.resize(std::min(here.size(), beam));
    for (const auto& [pledges, state] : here)
      for (const Bigram& bigram : slots[s].onward) {
        if (!pledge(*pledges, bigram.writers, after)) continue;
        const int word = slots[bigram.target].word;
        if (!word) {
          Writers of_all = ~Writers{0};
          for (const Writers writers : after) of_all &= writers;
          finals[state] = !of_all;  // With one writer throughout, it is no splice.
          continue;
        }
        const auto [found, is_new] = states[bigram.target].try_emplace(after, static_cast<int>(finals.size()));
        const double gained = support[state] + bigram.weight - 0.5;
        if (is_new) finals.push_back(0), support.push_back(gained);
        support[found->second] = std::max(gained, support[found->second]);
        arcs.insert(arcs.end(), {state, found->second, word, word});
      }
  }
}

nb::object splices(Vector<int32_t> words, Vector<int32_t> offsets, Vector<double> weights, Matrix<int32_t> placements,
                  Matrix<int32_t> orders, size_t beam) {
  const Ragged rows(words, offsets);
  require(orders.shape(1) <= 64 && placements.shape(0) == orders.shape(0) && placements.shape(1) == words.size() &&
              weights.size() == static_cast<size_t>(rows.count),
          "the networks' arrays differ in size");
  for (size_t at = 0; at < orders.size(); ++at) require(static_cast<size_t>(orders.data()[at]) < weights.size(), "no such row");
  std::vector<int32_t> arcs;
  std::vector<uint8_t> finals{0};
  for (size_t n = 0; n < orders.shape(0); ++n) {
    auto slots = slots_of(rows, &placements(n, 0), &orders(n, 0), static_cast<int>(orders.shape(1)), weights.data());
    prune(slots);
    add_splices(slots, beam, arcs, finals);
  }

  std::vector<uint8_t> is_live = finals;
  std::vector<float> live_finals;
  for (size_t at = arcs.size(); at > 0; at -= 4) is_live[arcs[at - 4]] |= is_live[arcs[at - 3]];
  if (!is_live[0]) return nb::none();
  std::vector<int32_t> numbers(finals.size()), live_arcs;
  for (size_t state = 0; state < finals.size(); ++state)
    if (is_live[state]) numbers[state] = static_cast<int>(live_finals.size()), live_finals.push_back(finals[state] ? 0 : INFINITY);
  for (size_t at = 0; at < arcs.size(); at += 4)
    if (is_live[arcs[at + 1]]) live_arcs.insert(live_arcs.end(), {numbers[arcs[at]], numbers[arcs[at + 1]], arcs[at + 2], arcs[at + 3]});
  const size_t count = live_arcs.size() / 4;
  return nb::make_tuple(to_numpy(std::move(live_arcs), {count, 4}), to_numpy(std::move(live_finals)));
}

}  // namespace

NB_MODULE(seams, module) { module.def("splices", &splices); }
