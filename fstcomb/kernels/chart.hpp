// The translations of each source span: phrases, and what a grammar or BTG makes of them.
#pragma once

#include <map>

#include "binarisation.hpp"
#include "forest.hpp"
#include "shortlist.hpp"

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
  static constexpr int kMostGaps = 4;
  // A prefix of some source sides, matched from the current start.
  struct Match {
    int32_t node = 0;
    int gaps = 0;
    float cost = 0;  // Of the best item in each gap.
    std::array<const Group*, kMostGaps> tails = {};
  };
  // Rules whose whole source side is matched.
  struct Offer {
    const Option* options;
    int count;
    Match match;
  };
  Forest& forest_;
  Scorer& scorer_;
  Given given_;
  std::vector<std::vector<Cell>> cells_;
  std::vector<std::vector<Match>> matches_;  // By width.
  std::deque<Option> options_;               // Made for this sentence.
  std::deque<std::vector<int32_t>> targets_;
  std::vector<Cube> cubes_;
  // Tree rules have so many labels that each step needs a limit. The lesser steps get a narrow one.
  const bool trees_ = scorer_.settings.trees;
  const int most_gaps_ = trees_ ? kMostGaps : 2, unary_rounds_ = trees_ ? 2 : 3;
  const int beam_ = scorer_.settings.beam, narrow_beam_ = trees_ ? (beam_ + 2) / 3 : beam_;
  Shortlist<Offer> offers_{trees_ ? beam_ : SIZE_MAX};
  Shortlist<Match> wide_matches_{trees_ ? narrow_beam_ : SIZE_MAX};  // With several gaps.

  bool combines(int i, int j) const {
    return scorer_.settings.style >= Style::kBtg && j - i <= scorer_.settings.window;
  }

  void fill(int i, int j) {
    const bool swaps = combines(i, j) && scorer_.settings.style == Style::kBtg;
    const bool nests = combines(i, j) && !swaps;
    matches_.emplace_back();
    for (const Match& match : matches_[j - i - 1])
      if (nests || !match.gaps) advance(match, scorer_.source(j - 1));
    for (int k = i + 1; k < j && nests; ++k)
      for (const Match& match : matches_[k - i]) advance(match, cell(k, j));
    if (const auto given = given_.find({i, j}); given != given_.end()) offer(given->second, {});
    if (offers_.empty() && j == i + 1)
      offers_.add({&options_.emplace_back(scorer_.copy(i)), 1, {}}, 0);
    wide_matches_.drain([&](const Match& match) { matches_.back().push_back(match); });
    take_offers();
    if (swaps) add_joins(i, j);
    Cell made = closed(i, j, nests);
    if (!made.empty()) widest = std::max(widest, j - i);
    const Cell& kept = cells_[i - start].emplace_back(std::move(made));
    if (nests) advance({}, kept);
    offers_.clear();  // The unary rules have had their turn.
  }

  void add_joins(int i, int j) {
    for (int k = i + 1; k < j; ++k)
      for (const Group& right : cell(k, j))
        for (const Group& left : cell(i, k))
          for (const Option* join : {&kStraight, &kInverted})
            cubes_.push_back({join, 1, {left, right}});
  }

  // The items of the cubes, and in further rounds those of the rules whose source is one gap.
  Cell closed(int i, int j, bool nests) {
    Cell made;
    const size_t matched = matches_.back().size();
    for (int round = 0; round <= unary_rounds_ && !cubes_.empty(); ++round) {
      const Cell fresh = forest_.fill(cubes_, i, j, round ? narrow_beam_ : beam_);
      made.insert(made.end(), fresh.begin(), fresh.end());
      if (nests) advance({}, fresh);
      take_offers();
    }
    matches_.back().resize(matched);  // The new ones point into cells that are gone.
    if (!trees_) return made;
    // The rounds compete for one beam, which leaves one group for each label.
    cubes_.clear();
    for (const Group& group : made) cubes_.push_back({&kFinish, 1, {group}, group.key});
    return forest_.fill(cubes_, i, j);
  }

  void advance(Match match, int32_t word) {
    if ((match.node = scorer_.rules.child(match.node, word))) reach(match);
  }

  void advance(const Match& match, const Cell& gaps) {
    if (match.gaps == most_gaps_ || gaps.empty()) return;
    const std::vector<int32_t>& nodes = scorer_.rules.gap_children(match.node);
    for (const Group& gap : gaps)
      if (size_t(gap.key) < nodes.size() && nodes[gap.key]) {
        Match next{nodes[gap.key], match.gaps + 1, match.cost + forest_.items[gap.first].cost,
                   match.tails};
        next.tails[match.gaps] = &gap;
        reach(next);
      }
  }

  void reach(const Match& match) {
    if (scorer_.rules.goes_on(match.node)) {
      if (match.gaps < 2)
        matches_.back().push_back(match);
      else
        wide_matches_.add(match, match.cost);
    }
    offer(scorer_.options(match.node), match);
  }

  void offer(const std::vector<Option>& options, const Match& match) {
    // Rules with more gaps are binarised each in its own way, so they cannot share a cube.
    const int count = match.gaps > 2 ? 1 : static_cast<int>(options.size());
    for (size_t n = 0; n < options.size(); n += count)
      if (!offers_.add({&options[n], count, match}, options[n].estimate + match.cost)) break;
  }

  void take_offers() {
    cubes_.clear();
    offers_.drain([&](const Offer& offer) {
      if (offer.match.gaps > 2) return add_binarised(*offer.options, offer.match);
      Cube& cube = cubes_.emplace_back(Cube{offer.options, offer.count});
      for (int k = 0; k < offer.match.gaps; ++k) cube.tails[k] = *offer.match.tails[k];
    });
  }

  // Builds the virtual items of one use of a rule. The last rule of the chain has the whole cost.
  void add_binarised(Option rule, const Match& match) {
    std::vector<Group> tails;
    for (int k = 0; k < match.gaps; ++k) tails.push_back(*match.tails[k]);
    auto& target = targets_.emplace_back(rule.target, rule.target + rule.length);
    while (tails.size() > 2) {
      auto& part = targets_.emplace_back();
      const int gap = split_off(target, part);
      if (gap < 0) return;
      options_.push_back({Option::kVirtual, part.data(), static_cast<int>(part.size())});
      const Cube cube{&options_.back(), 1, {tails[gap], tails[gap + 1]}};
      tails[gap] = forest_.fill({cube}, cube.tails[0].start, cube.tails[1].end, narrow_beam_).at(0);
      tails.erase(tails.begin() + gap + 1);
    }
    rule.target = target.data(), rule.length = static_cast<int>(target.size());
    cubes_.push_back({&options_.emplace_back(rule), 1, {tails[0], tails[1]}});
  }
};
