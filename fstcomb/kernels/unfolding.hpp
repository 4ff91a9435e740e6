// A forest as a lattice of target words: OpenFst's replace, pruned as it goes.
//
// An arc that ends a rule costs that rule's regret: how much worse it is than its item's best.
// Alternatives are laid in order of their total regret, so n of them hold the n best derivations.
#pragma once

#include "forest.hpp"

class Unfolded {
 public:
  Unfolded(const Forest& forest, int32_t goal, int alternatives)
      : width_(forest.scorer.weights.size()), best_(forest.items[goal].cost) {
    for (const Edge& edge : forest.edges)
      if (edge.option->kind == Option::kStored) applied_.push_back(edge.option->number);
    Builder builder{forest, *this};
    final_ = builder.reach(goal, new_state(), 0);
    for (; alternatives > 0 && !builder.waiting.empty(); --alternatives) {
      const auto [regret, item, edge, from, to, outer] = builder.waiting.top();
      builder.waiting.pop();
      builder.lay(item, edge, from, to, outer);
    }
  }

  // The fields of an ArcTable, then the word of each label from 1.
  nb::tuple table() const {
    std::vector<int32_t> rows, words;
    // Most states have just one way out, an epsilon arc. Leaving them out spares OpenFst's time.
    const auto passage = [&](int32_t state) {
      const Arc* arc = state && state != final_ ? &arcs_[last_arcs_[state]] : nullptr;
      return arc && arc->sibling < 0 && !arc->label ? arc : nullptr;
    };
    std::vector<int32_t> numbers{0};
    for (size_t state = 0; state < last_arcs_.size(); ++state)
      numbers.push_back(numbers.back() + !passage(state));
    std::vector<float> costs, finals(numbers.back(), INFINITY);
    for (Arc arc : arcs_) {
      if (passage(arc.from)) continue;
      while (const Arc* next = passage(arc.to)) arc.to = next->to, arc.cost += next->cost;
      rows.insert(rows.end(), {numbers[arc.from], numbers[arc.to], arc.label, arc.label});
      costs.push_back(arc.cost);
    }
    for (int32_t label = 1; label < labels_.size(); ++label)
      words.push_back(labels_.keys[label].word);
    finals[numbers[final_]] = best_;
    const size_t count = costs.size();
    return nb::make_tuple(to_numpy(std::move(rows), {count, 4}), to_numpy(std::move(costs)),
                          to_numpy(std::move(finals)), to_numpy(std::move(words)));
  }

  // The lattice before its passages are left out: a row for each arc, a row of features for each
  // arc, and the final state. See decoding.pyi.
  nb::tuple derivations() const {
    std::vector<int32_t> rows;
    std::vector<float> features(arcs_.size() * width_);
    for (size_t a = 0; a < arcs_.size(); ++a) {
      const Arc& arc = arcs_[a];
      const bool is_rule = !arc.label && uses_[arc.use].kind < Option::kVirtual;
      const auto span = is_rule ? uses_[arc.use].span : std::array<int, 2>{};
      rows.insert(rows.end(), {arc.from, arc.to, arc.label, span[0], span[1]});
      if (!arc.label) std::copy_n(&features_[arc.use * width_], width_, &features[a * width_]);
    }
    return nb::make_tuple(to_numpy(std::move(rows), {arcs_.size(), 5}),
                          to_numpy(std::move(features), {arcs_.size(), width_}), final_);
  }

  // The stored rule of each edge of the forest.
  Output<int32_t> applied() const { return to_numpy(applied_); }

  // Recovers the features and the steps of the paths whose labels OpenFst chose.
  nb::tuple explain(Vector<int32_t> labels, Vector<int32_t> offsets) const {
    const Ragged paths(labels, offsets);
    std::vector<double> features(paths.count * width_);
    std::vector<int32_t> steps, step_offsets{0};
    for (int n = 0; n < paths.count; ++n) {
      Follower follower{*this, paths[n], paths.length(n)};
      require(std::isfinite(follower.follow(0, 0).cost), "the lattice has no such path");
      std::vector<int> lengths;  // Of the finished parts that no rule has taken up yet.
      for (int state = 0, at = 0; state != final_;) {
        const Arc& arc = arcs_[follower.follow(state, at).arc];
        state = arc.to, at += arc.label > 0;
        if (arc.label) continue;
        const Use& use = uses_[arc.use];
        for (size_t f = 0; f < width_; ++f)
          features[n * width_ + f] += features_[arc.use * width_ + f];
        int length = use.words;
        for (int k = 0; k < use.parts; ++k) length += lengths.back(), lengths.pop_back();
        lengths.push_back(length);
        if (use.kind < Option::kVirtual)
          steps.insert(steps.end(),
                       {use.kind, use.number, use.span[0], use.span[1], at - length, at});
      }
      step_offsets.push_back(static_cast<int32_t>(steps.size() / 6));
    }
    const size_t count = steps.size() / 6;
    return nb::make_tuple(to_numpy(std::move(features), {size_t(paths.count), width_}),
                          to_numpy(std::move(steps), {count, 6}),
                          to_numpy(std::move(step_offsets)));
  }

 private:
  struct Arc {
    int32_t from, to, label, use;
    float cost;
    int32_t sibling;
  };
  struct Use {
    int32_t kind, number, words, parts;
    std::array<int, 2> span;
  };
  size_t width_;
  float best_;
  int32_t final_;
  std::vector<int32_t> applied_;
  std::vector<Arc> arcs_;
  std::vector<int32_t> last_arcs_;  // Of each state.
  std::vector<Use> uses_;
  std::vector<float> features_;  // A row for each use.
  Trie labels_;

  int32_t new_state() {
    last_arcs_.push_back(-1);
    return static_cast<int32_t>(last_arcs_.size()) - 1;
  }
  int32_t add_arc(int32_t from, int32_t to, int32_t label, int32_t use = -1, float cost = 0) {
    arcs_.push_back({from, to, label, use, cost, last_arcs_[from]});
    last_arcs_[from] = static_cast<int32_t>(arcs_.size()) - 1;
    return to;
  }

  struct Builder {
    using Alternative = std::tuple<float, int32_t, int32_t, int32_t, int32_t, float>;
    const Forest& forest;
    Unfolded& lattice;
    std::priority_queue<Alternative, std::vector<Alternative>, std::greater<>> waiting = {};
    Trie visits = {};
    std::vector<int32_t> ends = {0};

    // Returns the state after the item. Rules that read it from the same state share its arcs.
    int32_t reach(int32_t item, int32_t from, float regret) {
      const size_t visit = visits.add(item, from);
      if (visit == ends.size()) {
        ends.push_back(lattice.new_state());
        lay(item, 0, from, ends[visit], regret);
      }
      return ends[visit];
    }

    void lay(int32_t head, int32_t rank, int32_t from, int32_t to, float outer) {
      const Item& item = forest.items[head];
      const Edge* edge = &forest.edges[item.first_edge + rank];
      if (rank + 1 < item.edges)
        waiting.emplace(outer + (edge[1].cost - item.cost), head, rank + 1, from, to, outer);
      const Option& option = *edge->option;
      const float regret = edge->cost - item.cost;
      Use use{option.kind, option.number, 0, 0, forest.spans[head]};
      int32_t state = from;
      for (const int32_t* symbol = option.target; symbol != option.target + option.length;
           ++symbol) {
        if (*symbol >= 0)
          state = lattice.add_arc(state, lattice.new_state(), lattice.labels_.add(0, *symbol)),
          ++use.words;
        else if (const int32_t tail = edge->tails[-1 - *symbol]; forest.items[tail].edges)
          state = reach(tail, state, outer + regret), ++use.parts;
      }
      lattice.add_arc(state, to, 0, static_cast<int32_t>(lattice.uses_.size()), regret);
      lattice.uses_.push_back(use);
      lattice.features_.resize(lattice.uses_.size() * lattice.width_);
      float* row = &lattice.features_[lattice.features_.size() - lattice.width_];
      forest.scorer.each_feature(option, [&](int feature, float value) { row[feature] += value; });
      row[kLm] += edge->lm, row[kOrder] += edge->order;
    }
  };

  struct Follower {
    struct Way {
      float cost = INFINITY;
      int32_t arc = -1;
    };
    const Unfolded& lattice;
    const int32_t* labels;
    int length;
    Trie visits = {};
    std::vector<Way> ways = {{}};

    // The cheapest way to read the rest of the labels from a state.
    Way follow(int32_t state, int at) {
      if (state == lattice.final_) return {at == length ? 0 : INFINITY, -1};
      const size_t visit = visits.add(state, at);
      if (visit < ways.size()) return ways[visit];
      ways.emplace_back();
      for (int32_t a = lattice.last_arcs_[state]; a >= 0; a = lattice.arcs_[a].sibling) {
        const Arc& arc = lattice.arcs_[a];
        if (arc.label && (at == length || arc.label != labels[at])) continue;
        const float cost = arc.cost + follow(arc.to, at + (arc.label > 0)).cost;
        if (cost <= ways[visit].cost) ways[visit] = {cost, a};
      }
      return ways[visit];
    }
  };
};
