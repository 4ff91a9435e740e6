// The cheapest few of a stream of entries.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

template <typename Entry>
class Shortlist {
 public:
  explicit Shortlist(size_t size) : size_(size) {}

  // Returns false if the entry, and so any dearer one, is too late.
  bool add(const Entry& entry, float cost) {
    if (cost >= bar_) return false;
    ranks_.emplace_back(cost, entries_.size());
    entries_.push_back(entry);
    if (ranks_.size() / 2 >= size_) cut();
    return true;
  }

  // Visits those that made it, in their order of arrival, and starts afresh.
  template <typename Visit>
  void drain(Visit visit) {
    if (ranks_.size() > size_) cut();
    std::sort(ranks_.begin(), ranks_.end(), [](auto& a, auto& b) { return a.second < b.second; });
    for (const auto& rank : ranks_) visit(entries_[rank.second]);
    clear();
  }

  void clear() { ranks_.clear(), entries_.clear(), bar_ = INFINITY; }
  bool empty() const { return ranks_.empty(); }

 private:
  size_t size_;
  float bar_ = INFINITY;
  std::vector<std::pair<float, uint32_t>> ranks_;
  std::vector<Entry> entries_;

  void cut() {
    std::nth_element(ranks_.begin(), ranks_.begin() + size_ - 1, ranks_.end());
    ranks_.resize(size_);
    bar_ = ranks_.back().first;
  }
};
