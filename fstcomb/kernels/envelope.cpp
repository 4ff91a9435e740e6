// The line search of minimum error rate training (Och 2003).
#include <algorithm>

#include "arrays.hpp"

namespace {

struct Change {
  double step;
  int32_t loser, winner;
};

// Candidate c scores heights[c] + step * slopes[c]. Follows the top line from `low` to `high`,
// and returns the first winner. Few lines ever lead, so a scan for each is quicker than a sort.
int32_t follow(const double* heights, const double* slopes, int32_t first, int32_t end, double low,
               double high, std::vector<int32_t>& rivals, std::vector<Change>& changes) {
  int32_t opening = first;
  for (int32_t c = first + 1; c < end; ++c)
    if (heights[c] - heights[opening] > low * (slopes[opening] - slopes[c])) opening = c;
  rivals.resize(end - first);
  for (int32_t c = first; c < end; ++c) rivals[c - first] = c;
  for (int32_t leader = opening;;) {
    size_t kept = 0;
    for (const int32_t c : rivals) {
      rivals[kept] = c;
      kept += heights[leader] - heights[c] < high * (slopes[c] - slopes[leader]) && slopes[c] > slopes[leader];
    }
    rivals.resize(kept);
    Change next{high, leader, -1};
    for (const int32_t c : rivals) {
      const double crossing = (heights[leader] - heights[c]) / (slopes[c] - slopes[leader]);
      if (crossing < next.step) next = {crossing, leader, c};
    }
    if (next.winner < 0) return opening;
    low = next.step = std::max(next.step, low);
    changes.push_back(next);
    leader = next.winner;
  }
}

nb::tuple sweep(Vector<double> heights, Vector<double> slopes, Matrix<double> statistics,
                Vector<int32_t> offsets, double low, double high) {
  const size_t width = statistics.shape(1), count = heights.size();
  require(slopes.size() == count && statistics.shape(0) == count, "each candidate needs one row");
  require(offsets.size() > 0 && offsets(0) == 0 && static_cast<size_t>(offsets(offsets.size() - 1)) == count,
          "offsets must run from 0 to the number of candidates");
  for (size_t s = 1; s < offsets.size(); ++s)
    require(offsets(s - 1) < offsets(s), "each segment needs a candidate");

  std::vector<double> totals(width), steps{low};
  std::vector<Change> changes;
  std::vector<int32_t> rivals;
  for (size_t s = 1; s < offsets.size(); ++s) {
    const int32_t winner =
        follow(heights.data(), slopes.data(), offsets(s - 1), offsets(s), low, high, rivals, changes);
    for (size_t k = 0; k < width; ++k) totals[k] += statistics(winner, k);
  }
  std::stable_sort(changes.begin(), changes.end(), [](auto& a, auto& b) { return a.step < b.step; });
  totals.resize((changes.size() + 1) * width);
  double* row = totals.data();
  for (const Change& change : changes) {
    steps.push_back(change.step);
    for (size_t k = 0; k < width; ++k)
      row[width + k] = row[k] + (statistics(change.winner, k) - statistics(change.loser, k));
    row += width;
  }
  steps.push_back(high);
  return nb::make_tuple(to_numpy(std::move(steps)), to_numpy(std::move(totals), {changes.size() + 1, width}));
}

}  // namespace

NB_MODULE(envelope, module) { module.def("sweep", &sweep); }
