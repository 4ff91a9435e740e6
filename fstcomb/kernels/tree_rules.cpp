// String-to-tree rules: extraction, counting, and which of them fit a text.
#include <nanobind/stl/array.h>
#include <nanobind/stl/vector.h>

#include <unordered_map>

#include "ghkm.hpp"
#include "rule_counts.hpp"

namespace {

using Ints = Vector<int32_t>;

Output<int32_t> extract(std::array<Ints, 8> arrays, std::array<Vector<float>, 2> weights,
                        Vector<bool> unique, Matrix<int32_t> owners, Vector<float> shares,
                        std::array<int, 5> limits) {
  const std::array<Ragged, 2> sides{{{arrays[0], arrays[1]}, {arrays[2], arrays[3]}}};
  const Ragged links(arrays[4], arrays[5]), trees(arrays[6], arrays[7]);
  require(weights[0].size() == arrays[0].size() && weights[1].size() == arrays[2].size() &&
              unique.size() == arrays[0].size() && owners.shape(0) == size_t(trees.count) &&
              shares.size() == owners.shape(0),
          "the arrays are not those of one batch");
  Symbols records;
  for (int n = 0, tree = 0; n < links.count; ++n) {
    AlignedPair pair{};
    pair.unique = unique.data() + sides[0].offsets[n];
    for (int side : {0, 1}) {
      pair.words[side] = sides[side][n];
      pair.weights[side] = weights[side].data() + sides[side].offsets[n];
      pair.reach[side].resize(sides[side].length(n));
    }
    for (int k = 0; k + 1 < links.length(n); k += 2) {
      const int i = links[n][k], j = links[n][k + 1];
      pair.reach[0].at(i).add({j, j + 1}), pair.reach[1].at(j).add({i, i + 1});
      pair.links.push_back({i, j});
    }
    std::sort(pair.links.begin(), pair.links.end());
    PairRules rules(pair, {limits[0], limits[1], limits[2], limits[3], limits[4]}, records);
    for (; tree < trees.count && owners(tree, 0) == n; ++tree)
      rules.add_tree(trees[tree], trees.length(tree), owners(tree, 1), shares(tree));
  }
  return to_numpy(std::move(records));
}

template <Key kind>
Output<int64_t> hashes(Ints records) {
  std::vector<int64_t> found;
  Symbols key;
  for (const Record* rule : listed(records)) {
    uint64_t hash = 1;
    for (int32_t symbol : rule->key(kind, key)) hash = mixed(hash, symbol);
    found.push_back(hash >> 1);
  }
  return to_numpy(std::move(found));
}

Output<int64_t> source_prefixes(Ints records) {
  std::vector<int64_t> found;
  for (const Record* rule : listed(records)) {
    const int32_t* source = rule->begin(kSource);
    const int64_t second = source + 1 == rule->end(kSource) ? INT32_MIN : source[1];
    found.push_back(source[0] * (int64_t{1} << 32) + second);
  }
  return to_numpy(std::move(found));
}

std::vector<Output<int32_t>> dealt(Ints records, Vector<int64_t> buckets, int count) {
  const std::vector<const Record*> rules = listed(records);
  require(rules.size() == buckets.size(), "each record needs a bucket");
  std::vector<Symbols> piles(count);
  for (size_t n = 0; n < rules.size(); ++n) rules[n]->append_to(piles.at(buckets(n)));
  std::vector<Output<int32_t>> found;
  for (Symbols& pile : piles) found.push_back(to_numpy(std::move(pile)));
  return found;
}

// Each run of words is best found as early as it can be, since a gap takes any words but none.
bool fits(const int32_t* side, const int32_t* side_end, const int32_t* at, const int32_t* end) {
  while (side != side_end) {
    if (*side < 0) {
      if (at++ == end) return false;
      ++side;
      continue;
    }
    const int32_t* run_end = std::find_if(side, side_end, [](int32_t s) { return s < 0; });
    if ((at = std::search(at, end, side, run_end)) == end) return false;
    at += run_end - side, side = run_end;
  }
  return true;
}

Output<uint8_t> fitting(Ints sources, Ints source_offsets, Ints words, Ints offsets) {
  const Ragged sides(sources, source_offsets), texts(words, offsets);
  std::unordered_map<int32_t, std::vector<int>> holders;  // All hold a gap, -1.
  for (int n = 0; n < texts.count; ++n) {
    holders[-1].push_back(n);
    for (int at = 0; at < texts.length(n); ++at)
      if (auto& list = holders[texts[n][at]]; list.empty() || list.back() != n) list.push_back(n);
  }
  std::vector<uint8_t> found;
  for (int s = 0; s < sides.count; ++s) {
    const std::vector<int>* fewest = &holders[-1];
    for (const int32_t* symbol = sides[s]; symbol != sides[s + 1]; ++symbol)
      if (const auto& list = holders[std::max(*symbol, -1)]; list.size() < fewest->size())
        fewest = &list;
    found.push_back(std::any_of(fewest->begin(), fewest->end(), [&](int n) {
      return fits(sides[s], sides[s + 1], texts[n], texts[n + 1]);
    }));
  }
  return to_numpy(std::move(found));
}

}  // namespace

NB_MODULE(tree_rules, module) {
  module.def("extract", &extract)
      .def("target_hashes", &hashes<Key::kBareTarget>)
      .def("source_hashes", &hashes<Key::kBareSource>)
      .def("source_prefixes", &source_prefixes)
      .def("dealt", &dealt)
      .def("stored", &stored)
      .def("fitting", &fitting);
  nb::class_<RuleCounter>(module, "RuleCounter")
      .def(nb::init<>())
      .def("merged", &RuleCounter::merged)
      .def("scored", &RuleCounter::scored);
}
