// Aligned words as the arcs of a union of confusion networks.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "arrays.hpp"

namespace {

struct Vote {
  int32_t word;
  double share;
  bool in_backbone;
};

nb::tuple count(Vector<int32_t> words, Vector<int32_t> offsets, Vector<double> weights,
                Matrix<int32_t> placements, Matrix<int32_t> orders, double threshold) {
  const Ragged sentences(words, offsets);
  require(placements.shape(1) == words.size() && placements.shape(0) == orders.shape(0) &&
              static_cast<int>(weights.size()) == sentences.count,
          "the arrays differ in size");
  std::vector<int32_t> arcs, ends;
  std::vector<double> shares;
  std::vector<std::vector<Vote>> bins;
  int32_t states = 1;
  for (size_t network = 0; network < orders.shape(0); ++network) {
    double total = 0;
    size_t used = 0;
    for (size_t step = 0; step < orders.shape(1); ++step) {
      const int s = orders(network, step);
      require(s >= 0 && s < sentences.count, "an order names no hypothesis");
      total += weights(s);
      for (int at = sentences.offsets[s]; at < sentences.offsets[s + 1]; ++at) {
        require(placements(network, at) >= 0, "a word has no bin");
        const size_t place = placements(network, at);
        if (place >= bins.size()) bins.resize(place + 1);
        for (; used <= place; ++used) bins[used].clear();
        auto& bin = bins[place];
        const auto held = std::find_if(bin.begin(), bin.end(), [&](auto& v) { return v.word == words(at); });
        if (held == bin.end()) bin.push_back({words(at), weights(s), step == 0});
        else held->share += weights(s);
      }
    }
    int32_t source = 0;
    for (size_t place = 0; place < used; ++place) {
      auto& bin = bins[place];
      double unspent = total, largest = 0;
      for (const Vote& vote : bin) unspent -= vote.share, largest = std::max(largest, vote.share);
      if (unspent > 1e-12) bin.push_back({0, unspent, bin.empty() || !bin[0].in_backbone});
      const double least = threshold * std::max(largest, unspent);
      bin.erase(std::remove_if(bin.begin(), bin.end(), [&](auto& v) { return v.share < least && !v.in_backbone; }),
                bin.end());
      if (bin.size() == 1 && !bin[0].word) continue;
      for (const Vote& vote : bin) {
        arcs.insert(arcs.end(), {source, states, static_cast<int32_t>(network), static_cast<int32_t>(place), vote.word});
        shares.push_back(vote.share / total);
      }
      source = states++;
    }
    ends.push_back(source);
  }
  const size_t size = shares.size();
  return nb::make_tuple(to_numpy(std::move(arcs), {size, 5}), to_numpy(std::move(shares)), to_numpy(std::move(ends)));
}

}  // namespace

NB_MODULE(votes, module) { module.def("count", &count); }
