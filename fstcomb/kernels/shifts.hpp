// TER-plus's greedy block shifts (Snover et al. 2009), between bins.
#pragma once

#include <tuple>

#include "links.hpp"

constexpr int kLongestBlock = 10, kFarthestShift = 50;

struct Shift {
  int64_t promise;  // What the block would gain at its new place, over what it has now.
  int start, length, column;

  auto rank() const { return std::make_tuple(-promise, start, length, column); }
};

// The row's nearest match on one side of a column, across mostly NULL bins only; or -1.
template <typename Gain>
int adjacent_match(const Problem<Gain>& problem, int row, int column, int step) {
  for (column += step; column >= 0 && column < problem.gain.columns; column += step) {
    if (problem.is_match(row, column)) return column;
    if (!problem.mostly_null[column]) break;
  }
  return -1;
}

// Grows a block around each match that both its row and its column would prefer to their links.
template <typename Gain>
std::vector<Shift> promising_shifts(const Problem<Gain>& problem, const std::vector<int>& order,
                                    const std::vector<int>& link) {
  const int rows = problem.gain.rows;
  std::vector<Gain> row_has(rows), column_has(problem.gain.columns);
  for (int row = 0; row < rows; ++row)
    if (link[row] >= 0 && problem.is_match(row, link[row]))
      row_has[row] = column_has[link[row]] = problem.gain[row][link[row]];

  std::vector<Shift> shifts;
  for (int seed = 0; seed < rows; ++seed) {
    for (const int seed_column : problem.matches[order[seed]]) {
      const Gain gain = problem.gain[order[seed]][seed_column];
      if (gain <= row_has[order[seed]] || gain <= column_has[seed_column]) continue;
      Shift shift{gain - row_has[order[seed]], seed, 1, seed_column};
      for (const int step : {1, -1}) {
        int column = seed_column;
        for (int at = seed + step; at >= 0 && at < rows && shift.length < kLongestBlock; at += step) {
          column = adjacent_match(problem, order[at], column, step);
          if (column < 0 || column == link[order[at]]) break;
          shift.promise += problem.gain[order[at]][column] - row_has[order[at]];
          ++shift.length;
          if (step < 0) shift.start = at, shift.column = column;
        }
      }
      if (shift.promise > problem.shift_cost) shifts.push_back(shift);
    }
  }
  std::sort(shifts.begin(), shifts.end(), [](auto& a, auto& b) { return a.rank() < b.rank(); });
  return shifts;
}

// Takes the most promising shift that saves more than it costs, until none does. A shift that
// failed is not tried again. Leaves `best` filled for the final order; returns the shifts made.
template <typename Gain>
int shift_blocks(const Problem<Gain>& problem, std::vector<int>& order, Grid<Gain>& best) {
  static thread_local Grid<Gain> trial;
  std::vector<std::tuple<int, int, int>> failed;
  Gain total = fill(problem, order, 0, best);
  for (int made = 0;; ++made) {
    const std::vector<int> link = trace(order, best);
    bool improved = false;
    for (const Shift& shift : promising_shifts(problem, order, link)) {
      const auto identity = std::make_tuple(order[shift.start], shift.length, shift.column);
      if (std::find(failed.begin(), failed.end(), identity) != failed.end()) continue;
      const auto block = order.begin() + shift.start;
      std::vector<int> moved(order.begin(), block);
      moved.insert(moved.end(), block + shift.length, order.end());
      int place = static_cast<int>(moved.size());
      while (place > 0 && (link[moved[place - 1]] < 0 || link[moved[place - 1]] >= shift.column)) --place;
      if (place == shift.start || std::abs(place - shift.start) > kFarthestShift) continue;
      moved.insert(moved.begin() + place, block, block + shift.length);

      const int unchanged = std::min(place, shift.start);
      trial.resize(best.rows, best.columns);
      std::copy(best[0], best[unchanged + 1], trial[0]);
      const Gain shifted = fill(problem, moved, unchanged, trial);
      if (shifted - total > problem.shift_cost) {
        order.swap(moved), std::swap(best, trial), total = shifted, improved = true;
        break;
      }
      failed.push_back(identity);
    }
    if (!improved) return made;
  }
}
