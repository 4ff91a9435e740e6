// Phrase pairs (Koehn, Och and Marcu 2003), hierarchical rules (Chiang 2007) and reordering
// examples (Xiong, Liu and Lin 2006) from word-aligned text.
#include <nanobind/stl/array.h>

#include <array>
#include <cmath>
#include <cstring>
#include <numeric>
#include <tuple>

#include "arrays.hpp"
#include "interning.hpp"

namespace {

constexpr int kRuleSymbols = 5;  // On the source side of a rule with gaps.

struct Block {
  std::array<int, 2> start, end;  // On the source side, then the target side.
};

struct Pair {
  std::array<const int32_t*, 2> words;
  std::array<std::vector<std::vector<int>>, 2> partners;

  int length(int side) const { return static_cast<int>(partners[side].size()); }
  bool aligned(int side, int at) const { return !partners[side][at].empty(); }

  // The blocks that no link leaves, with aligned words at all four edges, by start and then end.
  std::vector<Block> tight_blocks(int longest) const {
    std::vector<Block> blocks;
    for (int start = 0; start < length(0); ++start) {
      int low = length(1), high = 0;
      for (int end = start + 1; aligned(0, start) && end <= std::min(length(0), start + longest);
           ++end) {
        for (int j : partners[0][end - 1]) low = std::min(low, j), high = std::max(high, j + 1);
        bool closed = aligned(0, end - 1) && high - low <= longest;
        for (int j = low; closed && j < high; ++j)
          for (int i : partners[1][j]) closed &= start <= i && i < end;
        if (closed) blocks.push_back({{start, low}, {end, high}});
      }
    }
    return blocks;
  }
};

class Corpus {
 public:
  // The values and offsets of the source sentences, the target sentences and the links.
  explicit Corpus(std::array<Vector<int32_t>, 6> arrays)
      : held_(arrays),
        source_(held_[0], held_[1]),
        target_(held_[2], held_[3]),
        links_(held_[4], held_[5]) {
    require(source_.count == target_.count && source_.count == links_.count, "counts must agree");
  }

  size_t words(int side) const { return held_[2 * side].size(); }

  template <typename Visit>
  void each(Visit visit) const {
    for (int n = 0; n < source_.count; ++n) {
      Pair pair{{source_[n], target_[n]}, {}};
      pair.partners[0].resize(source_.length(n)), pair.partners[1].resize(target_.length(n));
      for (int k = 0; k + 1 < links_.length(n); k += 2) {
        const int i = links_[n][k], j = links_[n][k + 1];
        pair.partners[0].at(i).push_back(j), pair.partners[1].at(j).push_back(i);
      }
      visit(pair);
      if (PyErr_CheckSignals()) throw nb::python_error();
    }
  }

 private:
  std::array<Vector<int32_t>, 6> held_;
  Ragged source_, target_, links_;
};

struct Instance {
  std::array<int32_t, 2> sides;
  int32_t links;
  float count;
  std::array<float, 2> lexical;
  float weight() const { return lexical[0] + lexical[1]; }
};

// Every occurrence of a rule, with its sides and its links numbered in order of first sight.
class Instances {
 public:
  // The values and offsets of the sources, targets and links, and the instances as bytes.
  nb::tuple arrays() {
    nb::list parts;
    for (Interner* part : {&sides_[0], &sides_[1], &links_})
      parts.append(to_numpy(std::move(part->values))), parts.append(to_numpy(std::move(part->offsets)));
    const auto* bytes = reinterpret_cast<const uint8_t*>(found_.data());
    return nb::make_tuple(parts, to_numpy(std::vector(bytes, bytes + found_.size() * sizeof(Instance))));
  }

  // Adding the parts of a corpus in order numbers everything as one pass over it would.
  void add_part(std::array<Vector<int32_t>, 6> parts, Vector<uint8_t> bytes) {
    std::array<std::vector<int32_t>, 3> ours;
    for (int part : {0, 1, 2}) {
      const Ragged theirs(parts[2 * part], parts[2 * part + 1]);
      Interner& numbers = part < 2 ? sides_[part] : links_;
      for (int n = 0; n < theirs.count; ++n) ours[part].push_back(numbers(theirs[n], theirs[n + 1]));
    }
    for (size_t at = 0; at + sizeof(Instance) <= bytes.size(); at += sizeof(Instance)) {
      Instance& rule = found_.emplace_back();
      std::memcpy(&rule, bytes.data() + at, sizeof rule);
      rule.sides = {ours[0].at(rule.sides[0]), ours[1].at(rule.sides[1])};
      rule.links = ours[2].at(rule.links);
    }
  }

  nb::tuple scored() {
    Interner& sources = sides_[0];
    std::vector<int32_t> order(sources.size()), rank(sources.size()), symbols, offsets{0};
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int32_t a, int32_t b) {
      return std::lexicographical_compare(sources.begin(a), sources.end(a), sources.begin(b),
                                          sources.end(b));
    });
    for (int32_t id : order) {
      rank[id] = static_cast<int32_t>(offsets.size()) - 1;
      symbols.insert(symbols.end(), sources.begin(id), sources.end(id));
      offsets.push_back(static_cast<int32_t>(symbols.size()));
    }
    std::array<std::vector<double>, 2> totals;
    for (int side : {0, 1}) totals[side].resize(sides_[side].size());
    for (Instance& rule : found_) {
      rule.sides[0] = rank[rule.sides[0]];
      for (int side : {0, 1}) totals[side][rule.sides[side]] += rule.count;
    }
    std::sort(found_.begin(), found_.end(), [](const Instance& a, const Instance& b) {
      return std::tie(a.sides[0], a.sides[1], a.links) < std::tie(b.sides[0], b.sides[1], b.links);
    });
    std::vector<int32_t> first(order.size() + 1), rules;
    std::vector<float> scores;
    for (size_t at = 0; at < found_.size();) {
      Instance rule = found_[at];
      double count = 0;
      // Of a rule's alignments, the one with the highest lexical weights stands.
      for (; at < found_.size() && found_[at].sides == rule.sides; ++at) {
        count += found_[at].count;
        if (found_[at].weight() > rule.weight()) rule = found_[at];
      }
      rules.insert(rules.end(), {0, rule.sides[1], rule.links});
      for (int side : {0, 1}) {
        scores.push_back(std::log(count / totals[1 - side][rule.sides[1 - side]]));
        scores.push_back(rule.lexical[side]);
      }
      first[rule.sides[0] + 1] = static_cast<int32_t>(rules.size() / 3);
    }
    const size_t count = rules.size() / 3;
    return nb::make_tuple(
        to_numpy(std::move(symbols)), to_numpy(std::move(offsets)), to_numpy(std::move(first)),
        to_numpy(std::move(rules), {count, 3}), to_numpy(std::move(scores), {count, 4}),
        to_numpy(std::move(sides_[1].values)), to_numpy(std::move(sides_[1].offsets)),
        to_numpy(std::move(links_.values)), to_numpy(std::move(links_.offsets)));
  }

 protected:
  std::array<Interner, 2> sides_;
  Interner links_;
  std::vector<Instance> found_;
};

class Extractor : public Instances {
 public:
  // A word's term in the lexical weight is the same in every rule, since no link leaves one.
  Extractor(const Corpus& corpus, std::array<Vector<float>, 2> weights, int longest, int gaps)
      : longest_(longest), gaps_(gaps), weights_{weights[0].data(), weights[1].data()} {
    require(weights[0].size() == corpus.words(0) && weights[1].size() == corpus.words(1),
            "each word needs a weight");
    corpus.each([&](const Pair& pair) {
      const std::vector<Block> blocks = pair.tight_blocks(longest);
      for (const Block& block : blocks) {
        add_widened(pair, block, 0);
        if (gaps) add_gapped(pair, block, blocks);
      }
      for (int side : {0, 1}) weights_[side] += pair.length(side);
    });
  }

 private:
  int longest_, gaps_;
  std::array<const float*, 2> weights_;
  std::vector<int32_t> key_, slots_;

  // Adds the block with every choice of unaligned words at this edge and the later ones.
  void add_widened(const Pair& pair, Block block, int edge) {
    if (edge == 4) return add(pair, block, {});
    const int side = edge / 2;
    while (block.end[side] - block.start[side] <= longest_) {
      add_widened(pair, block, edge + 1);
      const int next = edge % 2 ? block.end[side]++ : --block.start[side];
      if (next < 0 || next == pair.length(side) || pair.aligned(side, next)) break;
    }
  }

  void add_gapped(const Pair& pair, const Block& block, const std::vector<Block>& blocks) {
    std::vector<Block> inner;
    for (const Block& b : blocks)
      if (b.start[0] >= block.start[0] && b.end[0] <= block.end[0]) inner.push_back(b);
    const auto saved = [](const Block& b) { return b.end[0] - b.start[0] - 1; };
    const int excess = saved(block) + 1 - kRuleSymbols;
    const size_t before = found_.size();
    for (const Block& a : inner) {
      if (saved(a) >= excess) add(pair, block, {a});
      for (const Block& b : inner)
        if (gaps_ > 1 && b.start[0] > a.end[0] && saved(a) + saved(b) >= excess)
          add(pair, block, {a, b});
    }
    // The rules made from one phrase share a count of 1.
    for (size_t at = before; at < found_.size(); ++at) found_[at].count /= found_.size() - before;
  }

  void add(const Pair& pair, const Block& block, std::initializer_list<Block> holes) {
    Instance rule{{}, 0, 1, {}};
    // Calls word or gap for each symbol of one side.
    const auto walk = [&](int side, auto word, auto gap) {
      int position = 0;
      for (int at = block.start[side]; at < block.end[side]; ++position) {
        const Block* hole = std::find_if(holes.begin(), holes.end(),
                                         [&](const Block& h) { return h.start[side] == at; });
        if (hole == holes.end())
          word(at++, position);
        else
          gap(static_cast<int>(hole - holes.begin())), at = hole->end[side];
      }
    };
    slots_.resize(pair.length(1));
    walk(1, [&](int j, int position) { slots_[j] = position; }, [](int) {});
    key_.clear();
    walk(
        0,
        [&](int i, int position) {
          for (int j : pair.partners[0][i]) key_.insert(key_.end(), {position, slots_[j]});
        },
        [](int) {});
    if (key_.empty()) return;
    rule.links = links_(key_);
    for (int side : {0, 1}) {
      key_.clear();
      walk(
          side,
          [&](int at, int) {
            key_.push_back(pair.words[side][at]);
            rule.lexical[side] += weights_[side][at];
          },
          [&](int number) { key_.push_back(side ? -1 - number : -1); });
      rule.sides[side] = sides_[side](key_);
    }
    found_.push_back(rule);
  }
};

// At each source boundary, the smallest straight pair of blocks and the largest inverted pair.
Output<int32_t> orientations(const Corpus& corpus) {
  std::vector<int32_t> examples;
  corpus.each([&](const Pair& pair) {
    std::array<std::vector<int>, 2> rank{{{0}, {0}}};  // Positions, not counting unaligned words.
    for (int side : {0, 1})
      for (int at = 0; at < pair.length(side); ++at)
        rank[side].push_back(rank[side].back() + pair.aligned(side, at));
    std::vector<std::vector<Block>> ending(rank[0].size()), starting(rank[0].size());
    for (const Block& block : pair.tight_blocks(pair.length(0) + pair.length(1)))
      ending[rank[0][block.end[0]]].push_back(block),
          starting[rank[0][block.start[0]]].push_back(block);
    for (size_t boundary = 0; boundary < ending.size(); ++boundary)
      for (int inverted : {0, 1}) {
        const Block *left = nullptr, *right = nullptr;
        for (const Block& a : ending[boundary])
          for (const Block& b : starting[boundary]) {
            if (rank[1][(inverted ? b : a).end[1]] != rank[1][(inverted ? a : b).start[1]])
              continue;
            if (!left || (b.end[0] - a.start[0] > right->end[0] - left->start[0]) == inverted)
              left = &a, right = &b;
          }
        if (!left) continue;
        for (int side : {0, 1})
          for (const Block* block : {left, right})
            examples.push_back(pair.words[side][block->end[side] - 1]);
        examples.push_back(inverted);
      }
  });
  const size_t count = examples.size() / 5;
  return to_numpy(std::move(examples), {count, 5});
}

}  // namespace

NB_MODULE(extraction, module) {
  nb::class_<Corpus>(module, "Corpus")
      .def(nb::init<std::array<Vector<int32_t>, 6>>())
      .def("instances", [](const Corpus& corpus, std::array<Vector<float>, 2> weights, int longest,
                           int gaps) { return Extractor(corpus, weights, longest, gaps).arrays(); })
      .def("orientations", &orientations);
  nb::class_<Instances>(module, "Instances")
      .def(nb::init<>())
      .def("add_part", &Instances::add_part)
      .def("scored", &Instances::scored);
}
