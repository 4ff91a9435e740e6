// The rules of one aligned pair and its target trees: minimal ones (Galley et al. 2004), phrasal
// ones (Marcu et al. 2006), and their compositions (Galley et al. 2006).
#pragma once

#include <climits>

#include "rule_records.hpp"

struct Limits {
  int words;    // On either side of any rule.
  int phrase;   // Source words of a phrase that gets a rule of its own.
  int symbols;  // On the source side of a rule that has gaps and is not minimal.
  int gaps, composed;
};

// The positions from start up to end. It starts empty, and grows.
struct Range {
  int start = INT_MAX, end = 0;

  int size() const { return std::max(end - start, 0); }
  bool holds(Range inner) const { return start <= inner.start && inner.end <= end; }
  bool meets(Range other) const { return start < other.end && other.start < end; }
  void add(Range more) { start = std::min(start, more.start), end = std::max(end, more.end); }
};

struct AlignedPair {
  std::array<const int32_t*, 2> words;
  std::array<const float*, 2> weights;      // Each word's term in the lexical weight.
  const bool* unique;                       // Whether a source word occurs nowhere else.
  std::array<std::vector<Range>, 2> reach;  // Of each word's links.
  std::vector<std::array<int, 2>> links;

  int length(int side) const { return static_cast<int>(reach[side].size()); }
  bool aligned(int side, int at) const { return reach[side][at].size(); }

  Range image(int side, Range range) const {
    Range found;
    for (int at = range.start; at < range.end; ++at) found.add(reach[side][at]);
    return found;
  }
};

class PairRules {
 public:
  static constexpr int32_t kUnknownLabel = 0, kFragmentLabel = 1;

  PairRules(const AlignedPair& pair, Limits limits, Symbols& records)
      : pair_(pair), limits_(limits), records_(records), slots_(pair.length(1)) {}

  // Adds share to the count of each rule of this tree, however often the tree has it.
  void add_tree(const int32_t* shape, int size, int parser, float share) {
    ++tree_, parser_ = parser, share_ = share;
    read(shape, size);
    units_.assign(size, {}), cuts_.assign(size, {});
    for (int v = 0; v < size; ++v)
      if (nodes_[v].frontier) units_[v].push_back(cut(v, {}));
    add_phrases();
    for (int v = size - 1; v >= 0; --v) {
      for (const Cut& unit : units_[v]) compose(unit, 0);
      for (const Cut& made : cuts_[v])
        if (is_kept(made)) add_rule(made);
      if (limits_.phrase && stands_for_unknown(nodes_[v])) add_unknown(nodes_[v]);
    }
  }

 private:
  struct Node {
    int32_t code;
    int next;  // The first node that is not below it.
    Range source, target;
    bool frontier;
  };
  // A rule: the tree below a frontier node, down to some others.
  struct Cut {
    int root;
    Range source;
    std::vector<int> gaps;  // In target order.
    int units = 1;
    bool phrasal = false;
  };
  struct Seen {
    size_t record;
    int tree;
  };
  const AlignedPair& pair_;
  const Limits limits_;
  Symbols& records_;
  int tree_ = 0, parser_ = 0;
  float share_ = 0;
  std::vector<Node> nodes_;
  std::vector<std::vector<Cut>> units_, cuts_;  // By root.
  Interner rules_, bare_rules_;
  std::vector<Seen> seen_;
  std::vector<int> bare_seen_, slots_, order_;
  std::array<Symbols, kParts> parts_;
  Symbols key_;

  void read(const int32_t* shape, int size) {
    nodes_.resize(size);
    int word = pair_.length(1);
    for (int v = size - 1; v >= 0; --v) {
      Node& node = nodes_[v] = {shape[v], v + 1, {}, {}, false};
      if (node.code % 3 == 0) node.target = {word - 1, word}, --word;
      for (int k = 0; k < node.code % 3; ++k) {
        node.target.add(nodes_.at(node.next).target);
        node.next = nodes_[node.next].next;
      }
      require(word >= 0, "the tree has too many words");
      node.source = pair_.image(1, node.target);
      node.frontier = node.source.size() && node.target.holds(pair_.image(0, node.source));
    }
    require(size && !word && nodes_[0].next == size, "the shape is not one tree of the sentence");
    // An unaligned word belongs to the highest rule that can take it.
    nodes_[0].source = {0, pair_.length(0)};
  }

  // The smallest rule at a node that spells these target words out.
  Cut cut(int root, Range spelled) const {
    Cut made{root, nodes_[root].source, {}};
    for (int v = root + 1; v < nodes_[root].next;)
      if (nodes_[v].frontier && !nodes_[v].target.meets(spelled))
        made.gaps.push_back(v), v = nodes_[v].next;
      else
        ++v;
    return made;
  }

  void add_phrases() {
    for (int start = 0; start < pair_.length(0); ++start)
      for (int end = start + 1; end <= std::min(pair_.length(0), start + limits_.phrase); ++end) {
        const Range source{start, end}, target = pair_.image(0, source);
        if (!target.size() || !source.holds(pair_.image(1, target))) continue;
        int root = 0;
        for (int v = 0; v < nodes_[root].next; ++v)
          if (nodes_[v].frontier && nodes_[v].target.holds(target)) root = v;
        Cut made = cut(root, target);
        made.source.add(source), made.phrasal = true;
        const auto same = [&](const Cut& c) {
          return c.gaps == made.gaps && c.source.holds(made.source) && made.source.holds(c.source);
        };
        if (!source.holds(made.source)) add_fragments(source, target);
        if (std::none_of(units_[root].begin(), units_[root].end(), same))
          units_[root].push_back(std::move(made));
      }
  }

  // Keeps the rule, and those made by putting rules into its gaps from number first on.
  void compose(const Cut& outer, size_t first) {
    const int words = source_words(outer), gaps = static_cast<int>(outer.gaps.size());
    if (words > limits_.words) return;
    if ((outer.units == 1 && !outer.phrasal) || !gaps || words + gaps <= limits_.symbols)
      cuts_[outer.root].push_back(outer);
    for (size_t k = first; k < outer.gaps.size() && outer.units < limits_.composed; ++k)
      for (const Cut& inner : cuts_[outer.gaps[k]]) {
        if (outer.units + inner.units > limits_.composed || (outer.phrasal && inner.phrasal))
          continue;
        Cut made = outer;
        made.source.add(inner.source), made.units += inner.units, made.phrasal |= inner.phrasal;
        made.gaps.insert(made.gaps.erase(made.gaps.begin() + k), inner.gaps.begin(),
                         inner.gaps.end());
        compose(made, k + inner.gaps.size());
      }
  }

  int source_words(const Cut& made) const {
    int words = made.source.size();
    for (int gap : made.gaps) words -= nodes_[gap].source.size();
    return words;
  }

  // Composed rules of many gaps and no words match everywhere, and crowd better ones out.
  bool is_kept(const Cut& made) const {
    const int gaps = static_cast<int>(made.gaps.size());
    return gaps <= limits_.gaps && (gaps < 3 || made.units == 1 || source_words(made));
  }

  void add_rule(const Cut& made) {
    parts_[kShape].clear();
    auto gap = made.gaps.begin();
    for (int v = made.root; v < nodes_[made.root].next;)
      if (gap != made.gaps.end() && *gap == v)
        parts_[kShape].push_back(nodes_[v].code / 3 * 3), v = nodes_[*gap++].next;
      else
        parts_[kShape].push_back(nodes_[v++].code);
    spell(nodes_[made.root].code / 3, made.source, nodes_[made.root].target, made.gaps);
  }

  // A phrase pair that is no constituent, with each choice of unaligned target words round it.
  // Only glue can use it. Its shape is a row of trees.
  void add_fragments(Range source, Range target) {
    const auto loose = [&](int at) {
      return 0 <= at && at < pair_.length(1) && !pair_.aligned(1, at);
    };
    for (int start = target.start; start == target.start || loose(start); --start)
      for (int end = target.end; end == target.end || loose(end - 1); ++end) {
        parts_[kShape].clear();
        for (const Node& node : nodes_)
          if (Range{start, end}.holds(node.target)) parts_[kShape].push_back(node.code);
        spell(kFragmentLabel, source, {start, end}, {});
      }
  }

  // Words seen once show which tags an unknown word may take.
  bool stands_for_unknown(const Node& node) const {
    return node.frontier && node.code % 3 == 0 && node.code / 3 != kUnknownLabel &&
           node.source.size() == 1 && pair_.unique[node.source.start];
  }
  void add_unknown(const Node& node) {
    parts_ = {{{-1 - kUnknownLabel}, {-1}, {}, {node.code}}};
    count({{}, node.code / 3, 0, 0, 0, {}}, false);
  }

  // Counts the rule whose shape is ready.
  void spell(int32_t label, Range source, Range target, const std::vector<int>& gaps) {
    Record rule{{}, label, 0, 0, 0, {}};
    for (Part part : {kSource, kTarget, kLinks}) parts_[part].clear();
    order_ = gaps;
    std::sort(order_.begin(), order_.end(),
              [&](int a, int b) { return nodes_[a].source.start < nodes_[b].source.start; });
    std::vector<int>::const_iterator gap = gaps.begin();
    for (int j = target.start; j < target.end;)
      if (gap != gaps.end() && nodes_[*gap].target.start == j) {
        parts_[kTarget].push_back(order_.begin() - std::find(order_.begin(), order_.end(), *gap) -
                                  1);
        j = nodes_[*gap++].target.end;
      } else {
        slots_[j] = static_cast<int>(parts_[kTarget].size());
        rule.scores[kTargetWeight] += pair_.weights[1][j];
        parts_[kTarget].push_back(pair_.words[1][j++]);
      }
    if (static_cast<int>(parts_[kTarget].size() - gaps.size()) > limits_.words) return;
    gap = order_.begin();
    for (int i = source.start; i < source.end;)
      if (gap != order_.end() && nodes_[*gap].source.start == i) {
        parts_[kSource].push_back(-1 - nodes_[*gap].code / 3);
        i = nodes_[*gap++].source.end;
      } else {
        for (auto link = std::lower_bound(pair_.links.begin(), pair_.links.end(), std::array{i, 0});
             link != pair_.links.end() && (*link)[0] == i; ++link)
          parts_[kLinks].insert(parts_[kLinks].end(),
                                {static_cast<int>(parts_[kSource].size()), slots_[(*link)[1]]});
        rule.scores[kSourceWeight] += pair_.weights[0][i];
        parts_[kSource].push_back(pair_.words[0][i++]);
      }
    count(rule, label != kFragmentLabel);
  }

  void count(Record rule, bool credits_parser) {
    const size_t start = records_.size();
    records_.resize(start + kHead);
    for (int part = 0; part < kParts; ++part) {
      records_.insert(records_.end(), parts_[part].begin(), parts_[part].end());
      rule.bounds[part + 1] = static_cast<int32_t>(records_.size() - start - kHead);
    }
    const Record& fresh = record_at(records_, start) = rule;
    const size_t number = rules_(fresh.key(Key::kRule, key_));
    const size_t bare = bare_rules_(fresh.key(Key::kBareRule, key_));
    if (number == seen_.size())
      seen_.push_back({start, 0});
    else
      records_.resize(start);
    bare_seen_.resize(bare_rules_.size());
    Record& kept = record_at(records_, seen_[number].record);
    if (std::exchange(seen_[number].tree, tree_) != tree_) kept.count += share_;
    if (std::exchange(bare_seen_[bare], tree_) != tree_) kept.bare_count += share_;
    kept.parsers |= uint32_t{credits_parser} << parser_;
  }
};
