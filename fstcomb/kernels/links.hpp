// The best order-preserving links between the bins of two networks.
//
// Costs are turned into gains: what a link saves over deleting one bin and inserting the other.
// An unlinked bin then costs nothing, and the mean pair cost needs no division.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

template <typename T>
struct Grid {
  int rows = 0, columns = 0;
  std::vector<T> cells;

  void resize(int new_rows, int new_columns) {
    rows = new_rows, columns = new_columns;
    const size_t size = static_cast<size_t>(rows) * columns;
    if (cells.size() < size) cells.resize(size);
  }
  T* operator[](int row) { return cells.data() + static_cast<size_t>(row) * columns; }
  const T* operator[](int row) const { return cells.data() + static_cast<size_t>(row) * columns; }
};

// Rows are the bins of the newcomer, and columns those of the network that it joins.
template <typename Gain>
struct Problem {
  Grid<Gain> gain;
  std::vector<std::vector<int>> matches;  // For each row, the columns with a like word, rising.
  std::vector<char> mostly_null;          // For each column.
  int64_t shift_cost = 0;

  bool is_match(int row, int column) const {
    return std::binary_search(matches[row].begin(), matches[row].end(), column);
  }
};

// Fills best[p][c], the gain of the first p rows of `order` against the first c columns, from
// position `from` on. Returns the total.
template <typename Gain>
Gain fill(const Problem<Gain>& problem, const std::vector<int>& order, int from, Grid<Gain>& best) {
  const int rows = problem.gain.rows, columns = problem.gain.columns;
  best.resize(rows + 1, columns + 1);
  std::fill_n(best[0], columns + 1, 0);
  for (int position = from; position < rows; ++position) {
    const Gain* __restrict gain = problem.gain[order[position]];
    const Gain* __restrict above = best[position];
    Gain* __restrict here = best[position + 1];
    Gain running = here[0] = 0;
    for (int c = 0; c < columns; ++c) {
      const Gain linked = above[c] + gain[c];
      const Gain entering = linked > above[c + 1] ? linked : above[c + 1];
      here[c + 1] = running = entering > running ? entering : running;
    }
  }
  return best[rows][columns];
}

// Returns each row's column, or -1. Of equally good links, it takes the earliest.
template <typename Gain>
std::vector<int> trace(const std::vector<int>& order, const Grid<Gain>& best) {
  std::vector<int> link(order.size(), -1);
  for (int position = best.rows - 1, c = best.columns - 1; position > 0 && c > 0;) {
    if (best[position][c] == best[position][c - 1]) --c;
    else if (best[position][c] == best[position - 1][c]) --position;
    else link[order[--position]] = --c;
  }
  return link;
}
