// N-grams, each numbered and found by the number of its prefix and its last word.
#pragma once

#include <cstdint>
#include <vector>

inline size_t hash_pair(int32_t prefix, int32_t word) {
  const uint64_t key = static_cast<uint64_t>(prefix) << 32 | static_cast<uint32_t>(word);
  return ((key ^ key >> 29) * 0x9E3779B97F4A7C15ull) >> 32;
}

// Node 0 is the empty n-gram, which no search returns; so 0 also stands for "not found".
class Trie {
 public:
  struct Key {
    int32_t prefix, word;
  };
  std::vector<Key> keys;
  std::vector<int32_t> slots = std::vector<int32_t>(256);  // Open addressing, at most half full.

  Trie() {
    keys.reserve(slots.size() / 2);
    keys.push_back({0, -1});
  }

  int32_t size() const { return static_cast<int32_t>(keys.size()); }
  int32_t find(int32_t prefix, int32_t word) const { return slots[slot(prefix, word)]; }

  // Returns the node, and makes it if it is new. Nodes are numbered in order of arrival.
  int32_t add(int32_t prefix, int32_t word) {
    const size_t place = slot(prefix, word);
    if (slots[place]) return slots[place];
    slots[place] = size();
    keys.push_back({prefix, word});
    reserve(keys.size());
    return size() - 1;
  }

  void reserve(size_t nodes) {
    size_t capacity = slots.size();
    if (capacity >= 2 * nodes) return;
    while (capacity < 2 * nodes) capacity *= 2;
    slots.assign(capacity, 0);
    for (int32_t node = 1; node < size(); ++node)
      slots[slot(keys[node].prefix, keys[node].word)] = node;
  }

 private:
  size_t slot(int32_t prefix, int32_t word) const {
    const size_t mask = slots.size() - 1;
    for (size_t place = hash_pair(prefix, word) & mask;; place = (place + 1) & mask) {
      const int32_t node = slots[place];
      if (!node || (keys[node].prefix == prefix && keys[node].word == word)) return place;
    }
  }
};
