// What the decoders take for granted about a rule store, checked in one pass.
#include <algorithm>
#include <vector>

#include "arrays.hpp"

namespace {

int count_gaps(const int32_t* symbols, int length) {
  return std::count_if(symbols, symbols + length, [](int32_t symbol) { return symbol < 0; });
}

// Every number is already known to be in range. A failure names the array that is at fault.
void check_rules(Vector<int32_t> sources, Vector<int32_t> source_offsets, Vector<int32_t> first,
                 Matrix<int32_t> rules, Vector<int32_t> targets, Vector<int32_t> target_offsets) {
  const Ragged upper(sources, source_offsets), lower(targets, target_offsets);
  std::vector<int32_t> target_gaps(lower.count);
  std::vector<bool> seen;
  for (int side = 0; side < lower.count; ++side) {
    const int gaps = target_gaps[side] = count_gaps(lower[side], lower.length(side));
    seen.assign(gaps, false);
    for (const int32_t* at = lower[side]; at < lower[side + 1]; ++at) {
      if (*at >= 0) continue;
      require(-1 - *at < gaps && !seen[-1 - *at], "targets");
      seen[-1 - *at] = true;
    }
  }
  for (int side = 0; side < upper.count; ++side) {
    const int32_t *begin = upper[side], *end = upper[side + 1];
    require(std::lexicographical_compare(side ? upper[side - 1] : begin, begin, begin, end),
            "sources");
    const int gaps = count_gaps(begin, upper.length(side));
    for (int32_t rule = first(side); rule < first(side + 1); ++rule)
      require(target_gaps[rules(rule, 1)] == gaps, "rules");
  }
}

// A shape is a row of whole trees, each node being 3 * label + number of children.
void check_shapes(Vector<int32_t> rule_shapes, Vector<int32_t> codes, Vector<int32_t> offsets,
                  Matrix<int32_t> rules, Vector<int32_t> target_offsets) {
  const Ragged shapes(codes, offsets);
  std::vector<int32_t> leaves(shapes.count);
  for (int shape = 0; shape < shapes.count; ++shape) {
    int awaited = 0;
    for (const int32_t* at = shapes[shape]; at < shapes[shape + 1]; ++at) {
      awaited = std::max(awaited - 1, 0) + *at % 3;
      leaves[shape] += *at % 3 == 0;
    }
    require(awaited == 0, "shapes");
  }
  for (size_t rule = 0; rule < rule_shapes.size(); ++rule) {
    const int32_t* bounds = &target_offsets(rules(rule, 1));
    require(leaves[rule_shapes(rule)] == bounds[1] - bounds[0], "rule_shapes");
  }
}

}  // namespace

NB_MODULE(inspection, module) {
  module.def("check_rules", &check_rules);
  module.def("check_shapes", &check_shapes);
}
