// Strings a chart's spans together, left to right in the target: in source order, which is glue,
// or in any order that the phrase decoder's window allows.
#pragma once

#include "chart.hpp"

// What it costs to read one word before another, summed over blocks in constant time.
class Precedence {
 public:
  explicit Precedence(const Matrix<float>& costs)
      : side_(costs.shape(0) + 1), sums_(side_ * side_) {
    for (size_t a = 1; a < side_; ++a) {
      double row = 0;
      for (size_t b = 1; b < side_; ++b)
        sums_[a * side_ + b] = sums_[(a - 1) * side_ + b] + (row += costs(a - 1, b - 1));
    }
  }
  bool empty() const { return side_ == 1; }

  // Of the words from i up to j before the words from k up to l.
  double cost(int i, int j, int k, int l) const {
    return sums_[j * side_ + l] - sums_[j * side_ + k] - sums_[i * side_ + l] +
           sums_[i * side_ + k];
  }

 private:
  size_t side_;
  std::vector<double> sums_;
};

class Stacks {
 public:
  Stacks(Forest& forest, const Chart& chart, const Precedence& precedence)
      : forest_(forest),
        chart_(chart),
        precedence_(precedence),
        settings_(forest.scorer.settings),
        window_(settings_.style == Style::kPhrase ? settings_.window : 1) {}

  // Returns the item of all whole translations.
  int32_t search(bool begins_sentence, bool ends_sentence) {
    guess_futures();
    std::vector<std::vector<Group>> stacks{{forest_.start(begins_sentence)}};
    stacks[0][0].key = coverages_({chart_.start, 0, chart_.start});
    for (int covered = 1; covered <= chart_.end - chart_.start; ++covered) {
      cubes_.clear();
      for (int width = 1; width <= std::min(covered, chart_.widest); ++width)
        for (const Group& group : stacks[covered - width]) extend(group, width);
      stacks.push_back(forest_.fill(cubes_, 0, 0));
    }
    return forest_.finish(stacks.back(), ends_sentence);
  }

 private:
  Forest& forest_;
  const Chart& chart_;
  const Precedence& precedence_;
  const Settings& settings_;
  const int window_;
  // The first untranslated position, a bit for each translated one from there, the last span's end.
  Interner coverages_;
  std::vector<Cube> cubes_;
  std::vector<std::vector<float>> futures_;  // By start: to the end, then by width.

  float& future(int i, int j) { return futures_[i - chart_.start][j == chart_.end ? 0 : j - i]; }

  void guess_futures() {
    futures_.assign(chart_.end - chart_.start + 1, std::vector<float>(window_ + 1));
    for (int i = chart_.end - 1; i >= chart_.start; --i)
      for (int width = 0; width < window_ && i + width < chart_.end; ++width) {
        const int j = width ? i + width : chart_.end;
        float best = INFINITY;
        for (int k = i + 1; k <= std::min(j, i + chart_.widest); ++k)
          for (const Group& group : chart_.cell(i, k))
            best = std::min(best, forest_.items[group.first].cost + (k < j ? future(k, j) : 0));
        future(i, j) = best;
      }
  }

  void extend(const Group& group, int width) {
    const int32_t* coverage = coverages_.begin(group.key);
    const int gap = coverage[0], previous = coverage[2];
    const uint64_t done = coverage[1];
    for (int i = gap, j = i + width; j <= chart_.end && (i == gap || j <= gap + window_);
         ++i, ++j) {
      const uint64_t span = ((uint64_t{1} << std::min(width, 32)) - 1) << (i - gap);
      if ((done & span) || chart_.cell(i, j).empty()) continue;
      int next = i == gap ? j : gap;
      uint64_t bits = i == gap ? done >> std::min(width, 32) : done | span;
      for (; bits & 1; bits >>= 1) ++next;
      float toll = 0;
      if (!precedence_.empty())
        each_unread(next, bits, [&](int k, int l) { toll += precedence_.cost(i, j, k, l); });
      if (i > gap && toll > settings_.threshold) continue;
      Cube cube{&kStraight, 1, {group}, coverages_({next, static_cast<int32_t>(bits), j})};
      cube.toll = toll;
      if (settings_.style == Style::kHiero) cube.order = 1;
      if (settings_.style == Style::kPhrase) {
        cube.order = -std::abs(i - previous);
        cube.outside = outside(next, bits, j);
      }
      for (const Group& piece : chart_.cell(i, j)) cube.tails[1] = piece, cubes_.push_back(cube);
    }
  }

  // The jump back to the first gap is certain, so it counts at once (Moore and Quirk 2007).
  float outside(int gap, uint64_t bits, int previous) {
    float cost = gap < chart_.end ? forest_.scorer.weights[kOrder] * std::abs(previous - gap) : 0;
    each_unread(gap, bits, [&](int k, int l) { cost += future(k, l); });
    return cost;
  }

  // Visits each stretch that a coverage leaves. The last one may be empty.
  template <typename Visit>
  void each_unread(int at, uint64_t bits, Visit visit) const {
    while (bits) {
      const int from = at;
      for (; !(bits & 1); bits >>= 1) ++at;
      visit(from, at);
      for (; bits & 1; bits >>= 1) ++at;
    }
    visit(at, chart_.end);
  }
};
