// The translations of each source span: phrases, and what a grammar or BTG makes of them.
#pragma once

#include <map>

#include "forest.hpp"

class Chart {
 public:
  using Cell = std::vector<Group>;
  using Given = std::map<std::pair<int, int>, std::vector<Option>>;
  const int start, end;
  int widest = 1;

  // Parses from right to left, so that only one start's partial matches are held at a time.
  Chart(Forest& forest, int first, int last, Given given)
      : start(first),
        end(last),
        forest_(forest),
        scorer_(forest.scorer),
        given_(std::move(given)),
        cells_(last - first) {
    for (auto& [span, options] : given_) scorer_.rank(options);
    for (int i = end - 1; i >= start; --i) {
      const auto beyond = given_.lower_bound({i + 1, 0});
      const int reach = beyond == given_.begin() ? 0 : std::prev(beyond)->first.second;
      matches_.assign(1, {Match{}});
      for (int j = i + 1; j <= end && (!matches_.back().empty() || j <= reach || combines(i, j));
           ++j)
        fill(i, j);
    }
  }

  const Cell& cell(int i, int j) const {
    static const Cell kEmpty;
    const auto& row = cells_[i - start];
    return j - i <= static_cast<int>(row.size()) ? row[j - i - 1] : kEmpty;
  }

 private:
  static constexpr int kLongestUnaryChain = 3;
  // A prefix of some source sides, matched from the current start.
  struct Match {
    int32_t node = 0;
    int gaps = 0;
    std::array<Group, 2> tails = {};
  };
  Forest& forest_;
  Scorer& scorer_;
  Given given_;
  std::vector<std::vector<Cell>> cells_;
  std::vector<std::vector<Match>> matches_;  // By width.
  std::deque<Option> copies_;
  std::vector<Cube> cubes_;

  bool combines(int i, int j) const {
    return scorer_.settings.style >= Style::kBtg && j - i <= scorer_.settings.window;
  }

  void fill(int i, int j) {
    const bool swaps = combines(i, j) && scorer_.settings.style == Style::kBtg;
    const bool nests = combines(i, j) && !swaps;
    cubes_.clear();
    matches_.emplace_back();
    for (Match match : matches_[j - i - 1])
      if (nests || !match.gaps) advance(match, scorer_.source(j - 1));
    for (int k = i + 1; k < j; ++k)
      for (const Group& right : cell(k, j)) {
        if (nests)
          for (const Match& match : matches_[k - i]) advance(match, right);
        if (swaps)
          for (const Group& left : cell(i, k))
            for (const Option* join : {&kStraight, &kInverted})
              cubes_.push_back({join, 1, {left, right}});
      }
    if (const auto given = given_.find({i, j}); given != given_.end()) offer(given->second, {});
    if (cubes_.empty() && j == i + 1) {
      copies_.push_back(scorer_.copy(i));
      cubes_.push_back({&copies_.back(), 1});
    }
    Cell made;
    // Each further round applies the rules whose source side is a single gap.
    for (int round = 0; round <= kLongestUnaryChain && !cubes_.empty(); ++round) {
      const Cell fresh = forest_.fill(cubes_, i, j);
      made.insert(made.end(), fresh.begin(), fresh.end());
      widest = std::max(widest, j - i);
      cubes_.clear();
      if (nests)
        for (const Group& group : fresh) advance({}, group);
    }
    cells_[i - start].push_back(std::move(made));
  }

  void advance(Match match, const Group& gap) {
    if (match.gaps == 2) return;
    match.tails[match.gaps++] = gap;
    advance(match, -1 - gap.key);
  }

  void advance(Match match, int32_t symbol) {
    if (!(match.node = scorer_.rules.child(match.node, symbol))) return;
    matches_.back().push_back(match);
    offer(scorer_.options(match.node), match.tails);
  }

  void offer(const std::vector<Option>& options, const std::array<Group, 2>& tails) {
    if (!options.empty())
      cubes_.push_back({options.data(), static_cast<int>(options.size()), tails});
  }
};
