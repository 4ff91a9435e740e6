// The rule store as a trie, which grows only where the input leads.
#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "arrays.hpp"
#include "trie.hpp"

// Every decoder's first features. The store's scores follow, and then any others.
enum Feature { kLm, kWords, kRules, kUnknown, kOrder, kOwnFeatures };

// A rule, ready for use.
struct Option {
  enum Kind { kStored, kGiven, kCopied, kVirtual, kJoin } kind;
  const int32_t* target;  // Words from 0; gap number k is -1 - k.
  int length;
  int32_t label = 0, number = -1;
  float cost = 0;      // Without the language model.
  float estimate = 0;  // With a guess at it.
};

class RuleIndex {
 public:
  // The source sides that share a prefix.
  struct Node {
    int32_t low, high, depth;
    bool unranked, goes_on;
    std::vector<Option> options = {};  // Of the side that is the prefix itself.
    std::vector<int32_t> gap_children = {};
  };
  const Matrix<float> scores;

  RuleIndex(Vector<int32_t> sources, Vector<int32_t> source_offsets, Vector<int32_t> first_rules,
            Matrix<int32_t> rules, Matrix<float> rule_scores, Vector<int32_t> targets,
            Vector<int32_t> target_offsets)
      : scores(rule_scores),
        sources_(sources),
        source_offsets_(source_offsets),
        first_(first_rules),
        targets_(targets),
        target_offsets_(target_offsets),
        rules_(rules) {
    require(first_.size() && first_.size() == source_offsets_.size() && rules_.shape(1) == 3 &&
                rules_.shape(0) == scores.shape(0) &&
                rules_.shape(0) == size_t(first_(first_.size() - 1)),
            "the arrays are not those of one rule store");
    clear();
  }

  // Call between sentences. It keeps memory bounded.
  void trim() {
    if (trie_.size() > kMostNodes) clear();
  }

  // Returns 0, which is also the root, if no source side goes on with the symbol.
  int32_t child(int32_t parent, int32_t symbol) {
    const int32_t id = trie_.add(parent, symbol);
    if (id == static_cast<int32_t>(nodes_.size())) {
      const Node& node = nodes_[parent];
      const int32_t low = bound(node, symbol), high = bound(node, symbol + 1);
      const int32_t depth = node.depth + 1;
      nodes_.push_back({low, high, depth, low < high && length(low) == depth,
                        low < high && length(high - 1) > depth});
    }
    return nodes_[id].low < nodes_[id].high ? id : 0;
  }

  // Whether any source side is longer than this prefix.
  bool goes_on(int32_t id) const { return nodes_[id].goes_on; }

  // The child for a gap with each label, or 0. Those after the last child are left out.
  const std::vector<int32_t>& gap_children(int32_t id) {
    Node& node = nodes_[id];
    if (node.gap_children.empty()) {
      node.gap_children.resize(1);
      for (int32_t side = bound(node, INT32_MIN), end = bound(node, 0); side < end;) {
        const int32_t symbol = sources_(source_offsets_(side) + node.depth), label = -1 - symbol;
        node.gap_children.resize(std::max<size_t>(node.gap_children.size(), label + 1));
        side = nodes_[node.gap_children[label] = child(id, symbol)].high;
      }
    }
    return node.gap_children;
  }

  // The rules whose source side ends at this node, as rank leaves them on first use.
  template <typename Rank>
  const std::vector<Option>& options(int32_t id, Rank rank) {
    Node& node = nodes_[id];
    if (std::exchange(node.unranked, false)) {
      for (int32_t rule = first_(node.low); rule < first_(node.low + 1); ++rule) {
        const int32_t* bounds = &target_offsets_(rules_(rule, 1));
        node.options.push_back({Option::kStored, targets_.data() + bounds[0], bounds[1] - bounds[0],
                                rules_(rule, 0), rule});
      }
      rank(node.options);
    }
    return node.options;
  }

 private:
  static constexpr int32_t kMostNodes = 1 << 20;
  Vector<int32_t> sources_, source_offsets_, first_, targets_, target_offsets_;
  Matrix<int32_t> rules_;
  Trie trie_;
  std::deque<Node> nodes_;

  void clear() {
    trie_ = {};
    nodes_.assign(1, {0, static_cast<int32_t>(first_.size()) - 1, 0, false, true});
  }
  int length(int32_t side) const { return source_offsets_(side + 1) - source_offsets_(side); }

  int32_t bound(const Node& node, int32_t symbol) const {
    int32_t low = node.low, high = node.high;
    while (low < high) {
      const int32_t side = low + (high - low) / 2;
      if (length(side) == node.depth || sources_(source_offsets_(side) + node.depth) < symbol)
        low = side + 1;
      else
        high = side;
    }
    return low;
  }
};
