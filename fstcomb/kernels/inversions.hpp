// Reordering by a bracketing inversion transduction grammar (Wu 1997; Karakos et al. 2008).
#pragma once

#include <tuple>

#include "links.hpp"

// Parses the rows that have a match against the columns. An exact parse takes O(n^6), so each
// span of rows keeps its few best spans of columns.
template <typename Gain>
class InversionChart {
 public:
  explicit InversionChart(const Problem<Gain>& problem) : problem_(problem) {
    for (int row = 0; row < problem.gain.rows; ++row)
      if (!problem.matches[row].empty()) leaves_.push_back(row);
    const int count = static_cast<int>(leaves_.size());
    cells_.resize(count + 1, count + 1);
    for (int width = 1; width <= count; ++width)
      for (int start = 0; start + width <= count; ++start)
        if (width <= kWidestBlock || start == 0) parse(start, start + width);
  }

  // Puts the rows in the order of the best parse, and returns its number of inversions.
  int reorder(std::vector<int>& order) const {
    const int count = static_cast<int>(leaves_.size());
    if (!count || cells_[0][count].empty()) return 0;
    const auto& roots = cells_[0][count];
    const auto best = std::max_element(roots.begin(), roots.end(),
                                       [](auto& a, auto& b) { return a.gain < b.gain; });
    order.clear();
    return unfold(0, count, static_cast<int>(best - roots.begin()), order);
  }

 private:
  static constexpr int kBeam = 8, kWidestBlock = 24;
  struct Item {
    int64_t gain, merit;
    int first, last;         // Columns.
    int split, left, right;  // The items that it was made from; -1 where a side is unlinked.
    bool inverted;
  };
  const Problem<Gain>& problem_;
  std::vector<int> leaves_;
  Grid<std::vector<Item>> cells_;

  void offer(std::vector<Item>& cell, Item item) const {
    // Prefer compact items: the columns that an item jumps over are lost to all others.
    item.merit = item.gain - (item.last - item.first) * (problem_.shift_cost / 16);
    if (cell.size() == kBeam && item.merit <= cell.back().merit) return;
    const auto beats = [](const Item& a, const Item& b) {
      return a.gain >= b.gain && a.first >= b.first && a.last <= b.last;
    };
    for (const Item& held : cell)
      if (beats(held, item)) return;
    cell.erase(std::remove_if(cell.begin(), cell.end(), [&](auto& held) { return beats(item, held); }),
               cell.end());
    cell.insert(std::find_if(cell.begin(), cell.end(), [&](auto& held) { return held.merit < item.merit; }),
                item);
    if (cell.size() > kBeam) cell.pop_back();
  }

  void parse(int start, int end) {
    std::vector<Item>& cell = cells_[start][end];
    if (end - start == 1)
      for (const int column : problem_.matches[leaves_[start]])
        offer(cell, {problem_.gain[leaves_[start]][column], 0, column, column, -1, -1, -1, false});
    for (int split = std::max(start + 1, end - kWidestBlock); split < end; ++split) {
      const auto &lefts = cells_[start][split], &rights = cells_[split][end];
      const int left_count = static_cast<int>(lefts.size()), right_count = static_cast<int>(rights.size());
      for (int l = 0; l < left_count; ++l) {
        for (int r = 0; r < right_count; ++r) {
          const Item &a = lefts[l], &b = rights[r];
          if (a.last < b.first)
            offer(cell, {a.gain + b.gain, 0, a.first, b.last, split, l, r, false});
          else if (b.last < a.first)
            offer(cell, {a.gain + b.gain - problem_.shift_cost, 0, b.first, a.last, split, l, r, true});
        }
      }
      for (int l = 0; split == end - 1 && l < left_count; ++l)
        offer(cell, {lefts[l].gain, 0, lefts[l].first, lefts[l].last, split, l, -1, false});
      for (int r = 0; split == start + 1 && r < right_count; ++r)
        offer(cell, {rights[r].gain, 0, rights[r].first, rights[r].last, split, -1, r, false});
    }
  }

  int unfold(int start, int end, int index, std::vector<int>& order) const {
    if (index < 0 || end - start == 1) {
      // A row without a match travels with the leaf before it.
      const int stop = end < static_cast<int>(leaves_.size()) ? leaves_[end] : problem_.gain.rows;
      for (int row = start ? leaves_[start] : 0; row < stop; ++row) order.push_back(row);
      return 0;
    }
    const Item& item = cells_[start][end][index];
    int inversions = item.inverted;
    if (item.inverted) inversions += unfold(item.split, end, item.right, order);
    inversions += unfold(start, item.split, item.left, order);
    if (!item.inverted) inversions += unfold(item.split, end, item.right, order);
    return inversions;
  }
};

// Takes the parse's order if it beats the given one. Leaves `best` filled; returns the inversions.
template <typename Gain>
int invert_blocks(const Problem<Gain>& problem, std::vector<int>& order, Grid<Gain>& best) {
  std::vector<int> parsed = order;
  const int inversions = InversionChart<Gain>(problem).reorder(parsed);
  const Gain straight = fill(problem, order, 0, best);
  if (!inversions) return 0;
  if (fill(problem, parsed, 0, best) - straight > inversions * problem.shift_cost) {
    order.swap(parsed);
    return inversions;
  }
  fill(problem, order, 0, best);
  return 0;
}
