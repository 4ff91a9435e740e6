// Dense numbers for sequences of integers, in order of first sight.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <vector>

inline uint64_t mixed(uint64_t hash, int32_t value) {
  hash = (hash ^ static_cast<uint32_t>(value)) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 29);
}

class Interner {
 public:
  std::vector<int32_t> values, offsets{0};

  int32_t size() const { return static_cast<int32_t>(offsets.size()) - 1; }
  const int32_t* begin(int32_t id) const { return values.data() + offsets[id]; }
  const int32_t* end(int32_t id) const { return values.data() + offsets[id + 1]; }

  // A sequence is new if its number equals the size before the call.
  int32_t operator()(const int32_t* first, const int32_t* last) {
    if (2 * offsets.size() > slots_.size()) grow();
    uint64_t wide = 1;
    for (const int32_t* at = first; at != last; ++at) wide = mixed(wide, *at);
    const auto hash = static_cast<uint32_t>(wide);
    size_t slot = hash & (slots_.size() - 1);
    for (; slots_[slot].id >= 0; slot = (slot + 1) & (slots_.size() - 1)) {
      const int32_t id = slots_[slot].id;
      if (slots_[slot].hash == hash && std::equal(first, last, begin(id), end(id))) return id;
    }
    if (values.size() + (last - first) > std::numeric_limits<int32_t>::max())
      throw std::length_error("too many distinct sequences");
    slots_[slot] = {hash, size()};
    values.insert(values.end(), first, last);
    offsets.push_back(static_cast<int32_t>(values.size()));
    return size() - 1;
  }
  int32_t operator()(const std::vector<int32_t>& key) {
    return (*this)(key.data(), key.data() + key.size());
  }
  int32_t operator()(std::initializer_list<int32_t> key) { return (*this)(key.begin(), key.end()); }

 private:
  struct Slot {
    uint32_t hash = 0;
    int32_t id = -1;
  };
  std::vector<Slot> slots_;

  void grow() {
    std::vector<Slot> wider(std::max<size_t>(128, 2 * slots_.size()));
    for (const Slot& held : slots_) {
      if (held.id < 0) continue;
      size_t slot = held.hash & (wider.size() - 1);
      while (wider[slot].id >= 0) slot = (slot + 1) & (wider.size() - 1);
      wider[slot] = held;
    }
    slots_.swap(wider);
  }
};
