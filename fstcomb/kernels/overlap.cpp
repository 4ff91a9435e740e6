// What BLEU and chrF count: n-grams that hypotheses share with references.
#include <algorithm>

#include "arrays.hpp"
#include "trie.hpp"

namespace {

nb::tuple number_words(Vector<int32_t> characters, Vector<int32_t> offsets) {
  const Ragged lines(characters, offsets);
  Trie spellings;
  std::vector<int32_t> words, bounds{0};
  for (int line = 0; line < lines.count; ++line) {
    int32_t word = 0;
    for (int i = 0; i <= lines.length(line); ++i) {
      if (i < lines.length(line) && lines[line][i] != ' ') {
        word = spellings.add(word, lines[line][i]);
      } else if (word) {
        words.push_back(std::exchange(word, 0));
      }
    }
    bounds.push_back(static_cast<int32_t>(words.size()));
  }
  return nb::make_tuple(to_numpy(std::move(words)), to_numpy(std::move(bounds)));
}

Output<int32_t> clipped_matches(Vector<int32_t> tokens, Vector<int32_t> offsets, int hypotheses,
                                int first_reference, int end_reference, int order) {
  const Ragged lines(tokens, offsets);
  require(0 <= hypotheses && hypotheses <= first_reference && first_reference <= end_reference &&
              end_reference <= lines.count && order > 0,
          "the references must follow the hypotheses");
  Trie ngrams;
  // A sparse table answers most searches at the first slot.
  ngrams.reserve(size_t{4} * order * (offsets(end_reference) - offsets(first_reference)));
  std::vector<int32_t> allowed, used;
  for (int line = first_reference; line < end_reference; ++line) {
    used.assign(ngrams.size() + static_cast<size_t>(order) * lines.length(line), 0);
    allowed.resize(used.size());
    for (int start = 0; start < lines.length(line); ++start) {
      const int end = std::min(start + order, lines.length(line));
      for (int32_t i = start, node = 0; i < end; ++i) {
        node = ngrams.add(node, lines[line][i]);
        allowed[node] = std::max(allowed[node], ++used[node]);
      }
    }
  }
  std::vector<int32_t> matches(static_cast<size_t>(hypotheses) * order);
  for (int line = 0; line < hypotheses; ++line) {
    used.assign(ngrams.size(), 0);
    int32_t* row = &matches[static_cast<size_t>(line) * order];
    for (int start = 0; start < lines.length(line); ++start) {
      const int longest = std::min(order, lines.length(line) - start);
      for (int32_t n = 0, node = 0; n < longest; ++n) {
        node = ngrams.find(node, lines[line][start + n]);
        if (!node) break;
        row[n] += ++used[node] <= allowed[node];
      }
    }
  }
  return to_numpy(std::move(matches), {static_cast<size_t>(hypotheses), static_cast<size_t>(order)});
}

}  // namespace

NB_MODULE(overlap, module) {
  module.def("number_words", &number_words);
  module.def("clipped_matches", &clipped_matches);
}
