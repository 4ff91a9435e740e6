// Synchronous binarisation (Zhang et al. 2006): a rule as a chain of rules with two gaps each.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <vector>

// Finds two gaps that are neighbours on both sides, and moves them, with the target words between
// them, from a rule's target side into that of a virtual rule. One gap then stands for both.
// Returns its number, or -1 if there are no such gaps, as in the order 2 4 1 3.
inline int split_off(std::vector<int32_t>& target, std::vector<int32_t>& part) {
  const auto is_gap = [](int32_t symbol) { return symbol < 0; };
  auto left = std::find_if(target.begin(), target.end(), is_gap);
  for (auto right = left; left != target.end(); left = right) {
    right = std::find_if(left + 1, target.end(), is_gap);
    if (right == target.end() || std::abs(*left - *right) != 1) continue;
    const int32_t joined = std::max(*left, *right);
    part.assign(left, right + 1);
    part.front() -= joined + 1, part.back() -= joined + 1;
    *left = joined;
    target.erase(left + 1, right + 1);
    for (int32_t& symbol : target) symbol += symbol < joined;
    return -1 - joined;
  }
  return -1;
}
