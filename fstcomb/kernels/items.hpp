// The n-grams of one segment's hypotheses.
#pragma once

#include <algorithm>

#include "arrays.hpp"

// An open-addressed map from a pair of small numbers to another. Unlike a Trie, it lets the caller
// choose the values: repeats are numbered among the n-grams, but have no entry.
class PairTable {
 public:
  explicit PairTable(size_t expected) {
    while ((size_t{1} << bits_) < 2 * expected) ++bits_;
    slots_.assign(size_t{1} << bits_, {-1, -1, -1});
  }
  int find(int a, int b) const { return slots_[locate(a, b)].value; }
  void add(int a, int b, int value) {
    slots_[locate(a, b)] = {a, b, value};
    if (2 * ++used_ <= slots_.size()) return;
    PairTable larger(slots_.size());
    for (const Slot& slot : slots_)
      if (slot.value >= 0) larger.add(slot.a, slot.b, slot.value);
    *this = std::move(larger);
  }

 private:
  struct Slot {
    int a, b, value;
  };
  std::vector<Slot> slots_;
  int bits_ = 4;
  size_t used_ = 0;

  size_t locate(int a, int b) const {
    const uint64_t key = static_cast<uint64_t>(a) << 32 | static_cast<uint32_t>(b);
    size_t at = key * 0x9E3779B97F4A7C15u >> (64 - bits_);
    while (slots_[at].value >= 0 && (slots_[at].a != a || slots_[at].b != b))
      at = (at + 1) & (slots_.size() - 1);
    return at;
  }
};

constexpr int kNone = -1, kEdge = -2, kOrder = 4;

// An item is the k-th occurrence of an n-gram in a sentence. A first occurrence also stands for
// the n-gram itself, as a node of the trie. An item's parts always come before it.
class Items {
 public:
  struct Item {
    int32_t order, repeat, prefix, suffix, word, first;
  };
  std::vector<Item> items;
  std::vector<int32_t> held, held_offsets{0};  // The items of each hypothesis.

  Items(Vector<int32_t> words, Vector<int32_t> offsets) : trie_(2 * words.size()) {
    const Ragged sentences(words, offsets);
    held.reserve(words.size() * kOrder);
    for (int s = 0; s < sentences.count; ++s) {
      walk<true>(sentences[s], sentences.length(s), [&](int item) { held.push_back(item); });
      held_offsets.push_back(static_cast<int32_t>(held.size()));
      if (!sentences.length(s)) continue;
      trie_.add(kEdge, sentences[s][0], 0);
      trie_.add(unigram(sentences[s][sentences.length(s) - 1]), kEdge, 0);
    }
  }

  int unigram(int word) const { return trie_.find(kNone, word); }

  // Whether a hypothesis has the bigram. Either side may be the sentence's edge.
  bool follows(int unigram, int word) const { return unigram != kNone && trie_.find(unigram, word) >= 0; }

  int last_unigram(int node) const {
    while (node >= 0 && items[node].order > 1) node = items[node].suffix;
    return node;
  }

  // Whether no hypothesis has the word after the last word of this node.
  bool is_novel(int node, int word) const { return !follows(last_unigram(node), word); }

  // One step of the agreement automaton: takes the gain of each n-gram that the word completes off
  // the cost, and returns the longest of them that can still grow.
  int reward(int node, int word, const double* gains, double& cost) const {
    int next = kNone;
    for (int match = longest_match(node, word); match != kNone; match = items[match].suffix) {
      cost -= gains[match];
      if (next == kNone && items[match].order < kOrder) next = match;
    }
    return next;
  }

  int longest_match(int node, int word) const {
    for (; node >= 0; node = items[node].suffix)
      if (const int child = trie_.find(node, word); child >= 0) return child;
    return unigram(word);
  }

  // Visits the sentence's items, making new ones if `grow`. Returns how many bigrams were known.
  template <bool grow, typename Visit>
  int walk(const int32_t* sentence, int length, Visit visit) {
    int ending[kOrder + 1] = {kNone}, known = 0, bigrams = 0;  // The nodes by order, so far.
    ++stamp_;
    for (int position = 0; position < length; ++position) {
      const int word = sentence[position];
      int n = 1;
      for (int prefix = kNone; n <= std::min(known + 1, kOrder); ++n) {
        int node = trie_.find(prefix, word);
        if (node < 0 && !grow) break;
        if (node < 0) trie_.add(prefix, word, node = create({n, 0, prefix, ending[n - 1], word, 0}));
        prefix = std::exchange(ending[n], node);
        int item = node;
        if (cursors_[node].stamp == stamp_) {
          const int last = cursors_[node].current;
          item = cursors_[last].next_repeat;
          if (item == kNone && !grow) continue;
          if (item == kNone) {
            const Item& before = items[last];
            item = create({n, before.repeat + 1, repeat_of(before.prefix), repeat_of(before.suffix), word, node});
            cursors_[last].next_repeat = item;
          }
        }
        cursors_[node].stamp = stamp_, cursors_[node].current = item;
        visit(item);
      }
      known = n - 1;
      bigrams += known >= 2;
    }
    return bigrams;
  }

 private:
  struct Cursor {
    int next_repeat = kNone, stamp = -1, current = kNone;
  };
  int stamp_ = 0;
  PairTable trie_;
  std::vector<Cursor> cursors_;

  int create(Item item) {
    if (!item.repeat) item.first = static_cast<int>(items.size());
    items.push_back(item), cursors_.emplace_back();
    return static_cast<int>(items.size()) - 1;
  }

  // The next occurrence, or this one if the sentence has not reached it yet.
  int repeat_of(int item) const {
    return item == kNone || cursors_[item].next_repeat == kNone ? item : cursors_[item].next_repeat;
  }
};
