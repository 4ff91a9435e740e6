// Where hypotheses are in step with one of them, the pivot.
#include <algorithm>

#include "arrays.hpp"

namespace {

using Bigrams = std::vector<std::pair<uint64_t, int>>;  // Each one's words and its gap, in order.

// Leaves out the bigrams with a word that the pivot lacks.
Bigrams bigrams_of(const nb::list& keys, const nb::dict& numbers) {
  Bigrams bigrams;
  uint64_t before = 0;
  int gap = 0;
  for (const nb::handle key : keys) {
    PyObject* number = PyDict_GetItem(numbers.ptr(), key.ptr());
    const uint64_t word = number ? nb::cast<uint64_t>(nb::handle(number)) : 0;
    if (before && word) bigrams.emplace_back(before << 32 | word, gap);
    before = word, ++gap;
  }
  std::sort(bigrams.begin(), bigrams.end());
  return bigrams;
}

// For each gap of the pivot, its partner or 0. Only bigrams that both wrote equally often pair up.
std::vector<int> partners_of(const Bigrams& pivot, const Bigrams& own, size_t length) {
  std::vector<int> partners(length);
  for (size_t here = 0, there = 0; here < pivot.size();) {
    const uint64_t code = pivot[here].first;
    while (there < own.size() && own[there].first < code) ++there;
    size_t first = here, partner = there;
    while (here < pivot.size() && pivot[here].first == code) ++here;
    while (there < own.size() && own[there].first == code) ++there;
    if (here - first == there - partner)
      while (first < here) partners[pivot[first++].second] = own[partner++].second;
  }
  return partners;
}

nb::dict longest_rising(const std::vector<int>& partners) {
  std::vector<int> ends{0}, before(partners.size()), chain;  // By length, the end of the lowest chain.
  for (int gap = 1; gap < static_cast<int>(partners.size()); ++gap) {
    if (!partners[gap]) continue;
    const auto end = std::partition_point(ends.begin(), ends.end(), [&](int at) { return partners[at] < partners[gap]; });
    before[gap] = end[-1];
    if (end == ends.end()) ends.push_back(gap);
    else *end = gap;
  }
  for (int gap = ends.back(); gap; gap = before[gap]) chain.push_back(gap);
  nb::dict anchors;
  for (auto gap = chain.rbegin(); gap != chain.rend(); ++gap) anchors[nb::int_(*gap)] = partners[*gap];
  return anchors;
}

nb::list anchors(nb::list pivot, nb::list hypotheses) {
  nb::dict numbers;
  size_t number = 0;
  for (const nb::handle key : pivot) numbers[key] = ++number;
  const Bigrams ours = bigrams_of(pivot, numbers);
  nb::list found;
  for (const nb::handle keys : hypotheses)
    found.append(longest_rising(partners_of(ours, bigrams_of(nb::cast<nb::list>(keys), numbers), pivot.size())));
  return found;
}

}  // namespace

NB_MODULE(anchors, module) { module.def("anchors", &anchors); }
