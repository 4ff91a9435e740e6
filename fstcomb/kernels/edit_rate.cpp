// The edit counts of WER and TER. TER's search is greedy, so its limits and the order in which
// it breaks ties are part of the metric: these are sacreBLEU's.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "arrays.hpp"

namespace {

using Words = std::vector<int32_t>;
constexpr int kBand = 25, kLongestBlock = 10, kFarthestShift = 50, kMostTrials = 1000;
constexpr int32_t kFar = 1 << 29;

int levenshtein(const Words& hypothesis, const Words& reference) {
  std::vector<int> row(reference.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const int32_t word : hypothesis) {
    int diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const int cost = std::min(diagonal + (word != reference[j - 1]), std::min(row[j], row[j - 1]) + 1);
      diagonal = std::exchange(row[j], cost);
    }
  }
  return row.back();
}

// One row of an edit table, inside the band round its diagonal.
struct Row {
  int first = 0, end = 0;
  int32_t* cells = nullptr;
  int32_t operator[](int j) const { return j < first || j >= end ? kFar : cells[j - first]; }
};

struct Shift {
  int gain = 0, length = 0, start = 0, target = 0;
  auto rank() const { return std::make_tuple(gain, length, -start, -target); }

  // Moves the block, and returns the range of positions that it disturbs.
  std::pair<int, int> apply(Words& words) const {
    const auto at = words.begin();
    const int end = start + length;
    if (target < start) {
      std::rotate(at + target, at + start, at + end);
      return {target, end};
    }
    const int stop = target > end ? target : std::min<int>(target + length, words.size());
    std::rotate(at + start, at + end, at + stop);
    return {start, stop};
  }
};

// Keeps the costs before and after every cell, so that trying a shift redoes only its own rows.
class ShiftSearch {
 public:
  ShiftSearch(const Words& hypothesis, const Words& reference)
      : words_(hypothesis), reference_(reference), n_(hypothesis.size()), m_(reference.size()) {
    const double slope = static_cast<double>(m_) / n_;
    const int band = slope / 2 > kBand ? static_cast<int>(std::ceil(slope / 2 + kBand)) : kBand;
    before_.push_back({0, m_ + 1});
    size_t area = m_ + 1;
    for (int i = 1; i <= n_; ++i) {
      const int middle = static_cast<int>(i * slope);
      before_.push_back({std::max(0, middle - band), i == n_ ? m_ + 1 : std::min(m_ + 1, middle + band)});
      area += before_[i].end - before_[i].first;
    }
    after_ = trial_ = before_;
    cells_.resize(3 * area);
    int32_t* free = cells_.data();
    for (auto* table : {&before_, &after_, &trial_})
      for (Row& row : *table) row.cells = std::exchange(free, free + row.end - row.first);
    std::iota(before_[0].cells, before_[0].cells + m_ + 1, 0);
    for (int j = after_[n_].first; j <= m_; ++j) after_[n_].cells[j - after_[n_].first] = m_ - j;
  }

  int edits() {
    std::pair<int, int> changed{0, n_};
    for (int shifts = 0;; ++shifts) {
      for (int i = changed.first; i < n_; ++i) advance(before_[i], words_[i], before_[i + 1]);
      for (int i = changed.second; i-- > 1;) retreat(after_[i + 1], words_[i], after_[i]);
      const Shift shift = best_shift();
      if (shift.gain <= 0) return shifts + distance();
      changed = shift.apply(words_);
    }
  }

 private:
  int distance() const { return before_[n_][m_]; }

  void advance(const Row& above, int32_t word, const Row& row) const {
    int32_t cost = kFar;
    for (int j = row.first; j < row.end; ++j) {
      cost = std::min(cost, above[j]) + 1;
      if (j > 0) cost = std::min(cost, above[j - 1] + (word != reference_[j - 1]));
      row.cells[j - row.first] = cost;
    }
  }

  void retreat(const Row& below, int32_t word, const Row& row) const {
    int32_t cost = kFar;
    for (int j = row.end; j-- > row.first;) {
      cost = std::min(cost, below[j]) + 1;
      if (j < m_) cost = std::min(cost, below[j + 1] + (word != reference_[j]));
      row.cells[j - row.first] = cost;
    }
  }

  int distance_after(const Shift& shift) {
    moved_ = words_;
    const auto [first, end] = shift.apply(moved_);
    for (int i = first; i < end; ++i) advance(i == first ? before_[i] : trial_[i], moved_[i], trial_[i + 1]);
    int32_t best = kFar;
    for (int j = trial_[end].first; j < trial_[end].end; ++j)
      best = std::min(best, trial_[end][j] + after_[end][j]);
    return best;
  }

  // Walks back along the best alignment: a diagonal step if it can, else up, else left.
  void align() {
    wrong_word_.assign(n_, true);
    wrong_reference_.assign(m_, true);
    words_read_.assign(m_ + 1, 0);
    for (int i = n_, j = m_; j > 0;) {
      const bool differ = i == 0 || words_[i - 1] != reference_[j - 1];
      if (i > 0 && before_[i][j] == before_[i - 1][j - 1] + differ) {
        words_read_[j] = i;
        wrong_word_[--i] = differ;
        wrong_reference_[--j] = differ;
      } else if (i > 0 && before_[i][j] == before_[i - 1][j] + 1) {
        --i;
      } else {
        words_read_[j--] = i;
      }
    }
  }

  // Tries each block that matches the reference elsewhere, and is at fault in both places.
  Shift best_shift() {
    align();
    Shift best;
    for (int i = 0; i < n_; ++i) {
      for (int j = std::max(0, i - kFarthestShift); j < std::min(m_, i + kFarthestShift + 1); ++j) {
        const int longest = std::min({kLongestBlock, n_ - i, m_ - j}), partner = words_read_[j + 1] - 1;
        bool fault_here = false, fault_there = false;
        for (int k = 0; k < longest && words_[i + k] == reference_[j + k]; ++k) {
          fault_here |= wrong_word_[i + k];
          fault_there |= wrong_reference_[j + k];
          if (!fault_here || !fault_there || (i <= partner && partner <= i + k)) continue;
          for (int place = j; place <= j + k + 1; ++place) {
            if (place > j && words_read_[place] == words_read_[place - 1]) continue;
            if (++trials_ == kMostTrials) return {};
            Shift shift{0, k + 1, i, words_read_[place]};
            shift.gain = distance() - distance_after(shift);
            if (shift.rank() > best.rank()) best = shift;
          }
        }
      }
    }
    return best;
  }

  Words words_, moved_;
  const Words& reference_;
  const int n_, m_;
  int trials_ = 0;
  std::vector<int32_t> cells_;
  std::vector<Row> before_, after_, trial_;
  std::vector<bool> wrong_word_, wrong_reference_;
  std::vector<int> words_read_;  // How much of the hypothesis is read with each reference prefix.
};

Output<int32_t> fewest_edits(Vector<int32_t> tokens, Vector<int32_t> offsets, int hypotheses, bool shifts) {
  const Ragged lines(tokens, offsets);
  require(0 <= hypotheses && hypotheses < lines.count, "the references must follow the hypotheses");
  std::vector<int32_t> edits(hypotheses, kFar);
  for (int r = hypotheses; r < lines.count; ++r) {
    const Words reference(lines[r], lines[r] + lines.length(r));
    for (int h = 0; h < hypotheses; ++h) {
      const Words words(lines[h], lines[h] + lines.length(h));
      const bool search = shifts && !words.empty() && !reference.empty();
      edits[h] = std::min(edits[h], search ? ShiftSearch(words, reference).edits() : levenshtein(words, reference));
    }
  }
  return to_numpy(std::move(edits));
}

}  // namespace

NB_MODULE(edit_rate, module) { module.def("fewest_edits", &fewest_edits); }
