// Partial translations, and the cube pruning (Chiang 2007) that makes them from smaller ones.
#pragma once

#include <array>
#include <cmath>
#include <queue>
#include <tuple>

#include "interning.hpp"
#include "scoring.hpp"

struct Edge {
  const Option* option;
  std::array<int32_t, 2> tails;  // Items, or -1.
  float cost;                    // Of the best derivation that ends in this edge.
  float lm, order;               // What the edge itself adds to these two features.
};

// The derivations that nothing around them can tell apart. Its edges are sorted, best first.
struct Item {
  Boundary boundary;
  float cost;
  int32_t first_edge, edges;
};

// Items that can stand in the same place, best first.
struct Group {
  int32_t key = 0;  // A label in the chart, and a coverage in a stack.
  int32_t first = -1, count = 1;
  int start = 0, end = 0;  // The source span, in the chart.
};

// Every way to apply one of some options to an item from each of two groups.
struct Cube {
  const Option* options;
  int count;
  std::array<Group, 2> tails = {};
  int32_t key = -1;   // Of the results. Each option's label, if negative.
  float order = 0;    // The value of the order feature, unless the orientation model gives it.
  float outside = 0;  // A guess at the cost of the rest of the sentence.
  float toll = 0;     // A cost that belongs to no feature.
};

inline constexpr int32_t kInOrder[] = {-1, -2}, kSwapped[] = {-2, -1};
inline constexpr Option kStraight{Option::kJoin, kInOrder, 2},
    kInverted{Option::kJoin, kSwapped, 2}, kFinish{Option::kJoin, kInOrder, 1};

class Forest {
 public:
  Scorer& scorer;
  std::vector<Item> items;
  std::vector<Edge> edges;
  std::vector<std::array<int, 2>> spans;  // Of each item.

  explicit Forest(Scorer& model) : scorer(model) {}

  // The item that has translated nothing yet.
  Group start(bool begins_sentence) {
    items.push_back({scorer.opening(begins_sentence), 0, 0, 0});
    spans.push_back({0, 0});
    return {0, static_cast<int32_t>(items.size()) - 1, 1};
  }

  // Makes the best items that the cubes hold, over one span.
  std::vector<Group> fill(const std::vector<Cube>& cubes, int start, int end,
                          std::optional<int> own_beam = {}) {
    const int beam = own_beam.value_or(scorer.settings.beam);
    candidates_.clear(), heap_.clear(), popped_.clear();
    limit_ = INFINITY;
    for (size_t cube = 0; cube < cubes.size(); ++cube) push(cubes, cube, {});
    while (!heap_.empty() && static_cast<int>(popped_.size()) < beam && heap_[0].first <= limit_) {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
      popped_.push_back(heap_.back().second);
      heap_.pop_back();
      const int32_t cube = candidates_[popped_.back()].cube;
      const Corner corner = candidates_[popped_.back()].corner;
      const Corner sizes{cubes[cube].count, cubes[cube].tails[0].count, cubes[cube].tails[1].count};
      // Each corner has just one predecessor, so none is pushed twice.
      for (int axis = 2; axis >= 0; --axis) {
        Corner next = corner;
        if (++next[axis] < sizes[axis]) push(cubes, cube, next);
        if (corner[axis]) break;
      }
    }
    return recombine(start, end);
  }

  // Returns the item that holds every whole translation.
  int32_t finish(const std::vector<Group>& groups, bool ends_sentence) {
    const int32_t first = static_cast<int32_t>(edges.size());
    for (const Group& group : groups)
      for (int32_t tail = group.first; tail < group.first + group.count; ++tail) {
        const float lm = ends_sentence ? scorer.closing(items[tail].boundary) : 0;
        edges.push_back({&kFinish, {tail, -1}, items[tail].cost - scorer.weights[kLm] * lm, lm, 0});
      }
    std::stable_sort(edges.begin() + first, edges.end(),
                     [](auto& a, auto& b) { return a.cost < b.cost; });
    items.push_back({{}, edges.at(first).cost, first, static_cast<int32_t>(edges.size()) - first});
    spans.push_back({0, 0});
    return static_cast<int32_t>(items.size()) - 1;
  }

 private:
  using Corner = std::array<int32_t, 3>;
  struct Candidate {
    Edge edge;
    Boundary boundary;
    int32_t cube, key;
    Corner corner;
  };
  std::vector<Candidate> candidates_;
  std::vector<std::pair<float, int32_t>> heap_;
  std::vector<int32_t> popped_;
  float limit_ = 0;

  void push(const std::vector<Cube>& cubes, int32_t number, Corner corner) {
    const Cube& cube = cubes[number];
    const Option& option = cube.options[corner[0]];
    Edge edge{&option, {-1, -1}, option.cost + cube.toll, 0, cube.order};
    for (int k = 0; k < 2 && cube.tails[k].first >= 0; ++k) {
      edge.tails[k] = cube.tails[k].first + corner[k + 1];
      edge.cost += items[edge.tails[k]].cost;
    }
    Boundary boundary;
    for (const int32_t* symbol = option.target; symbol != option.target + option.length; ++symbol)
      edge.lm += *symbol < 0 ? scorer.append(boundary, items[edge.tails[-1 - *symbol]].boundary)
                             : scorer.append(boundary, *symbol);
    if (scorer.settings.style == Style::kBtg && option.kind == Option::kJoin &&
        items[edge.tails[0]].edges)
      edge.order = scorer.orientation(cube.tails[1].start - 1, cube.tails[1].end - 1,
                                      items[edge.tails[0]].boundary, items[edge.tails[1]].boundary,
                                      &option == &kInverted);
    edge.cost -= scorer.weights[kLm] * edge.lm + scorer.weights[kOrder] * edge.order;
    const float priority = edge.cost + cube.outside;
    if (priority > limit_) return;
    limit_ = std::min(limit_, priority + scorer.settings.threshold);
    heap_.emplace_back(priority, static_cast<int32_t>(candidates_.size()));
    std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
    candidates_.push_back({edge, boundary, number, cube.key < 0 ? option.label : cube.key, corner});
  }

  std::vector<Group> recombine(int start, int end) {
    const auto rank = [&](int32_t c) {
      return std::tuple(candidates_[c].key, candidates_[c].edge.cost, c);
    };
    std::sort(popped_.begin(), popped_.end(),
              [&](int32_t a, int32_t b) { return rank(a) < rank(b); });
    const int32_t base = static_cast<int32_t>(items.size());
    Interner states;
    std::vector<Group> groups;
    std::vector<int32_t> heads, state;
    for (int32_t number : popped_) {
      const Candidate& made = candidates_[number];
      const Boundary& b = made.boundary;
      state.assign({made.key, b.right, b.closed, b.last});
      state.insert(state.end(), b.left.begin(), b.left.begin() + b.length);
      heads.push_back(base + states(state));
      if (heads.back() == static_cast<int32_t>(items.size())) {
        if (groups.empty() || groups.back().key != made.key)
          groups.push_back({made.key, heads.back(), 0, start, end});
        ++groups.back().count;
        items.push_back({b, made.edge.cost, 0, 0});
        spans.push_back({start, end});
      }
      ++items[heads.back()].edges;
    }
    for (auto item = items.begin() + base; item != items.end(); ++item) {
      item->first_edge = static_cast<int32_t>(edges.size());
      edges.resize(edges.size() + std::exchange(item->edges, 0));
    }
    for (size_t k = 0; k < heads.size(); ++k)
      edges[items[heads[k]].first_edge + items[heads[k]].edges++] = candidates_[popped_[k]].edge;
    return groups;
  }
};
