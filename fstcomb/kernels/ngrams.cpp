// Making language models: estimating them, reading ARPA's lines, and indexing them.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>

#include "language_model.hpp"

namespace {

// The n-grams of one order, with ARPA's logarithms to base 10.
struct Section {
  std::vector<int32_t> words;
  std::vector<float> probabilities, backoffs;

  nb::tuple release(size_t order) {
    const size_t count = probabilities.size();
    return nb::make_tuple(to_numpy(std::move(words), {count, order}), to_numpy(std::move(probabilities)),
                          to_numpy(std::move(backoffs)));
  }
};

// Modified Kneser-Ney's three discounts (Chen and Goodman 1998), joined by straight lines so
// that they also suit the fractional counts of weighted sentences.
struct Discounts {
  std::array<double, 4> at{0, 0.5, 1, 1.5};
  bool estimated = false;

  explicit Discounts(const std::array<double, 5>& n) {
    std::array<double, 4> found{};
    for (int k = 1; k <= 3; ++k) {
      if (n[k] == 0) return;
      found[k] = k - (k + 1) * n[1] / (n[1] + 2 * n[2]) * n[k + 1] / n[k];
      if (found[k] <= 0) return;
    }
    at = found;
    estimated = true;
  }
  double of(double count) const {
    if (count >= 3) return at[3];
    const int whole = static_cast<int>(count);
    return at[whole] + (count - whole) * (at[whole + 1] - at[whole]);
  }
};

constexpr int32_t kBegin = 1, kEnd = 2;

struct Counts {
  struct Entry {
    int32_t suffix;
    int16_t order;
    bool opens;  // It starts with <s>, so nothing can come before it.
    double count;
  };
  Trie trie;
  std::vector<Entry> entries{{0, 0, false, 0}};

  Counts(const Ragged& sentences, const double* weights, int vocabulary, int order) {
    for (int32_t word = 0; word < vocabulary; ++word) add(0, word, 0);
    std::vector<int32_t> ending(order + 1);  // The n-gram of each length that ends here.
    for (int s = 0; s < sentences.count; ++s) {
      ending[1] = kBegin + 1;
      for (int i = 0; i <= sentences.length(s); ++i) {
        const int32_t word = i < sentences.length(s) ? sentences[s][i] : kEnd;
        require(0 <= word && word < vocabulary && word != kBegin, "a word is out of range");
        for (int32_t n = 1, prefix = 0; n <= std::min(order, i + 2); ++n) {
          prefix = std::exchange(ending[n], add(prefix, word, ending[n - 1]));
          entries[ending[n]].count += weights[s];
        }
      }
    }
    // Below the top order, an n-gram counts the different words that come before it. A suffix is
    // numbered before its extensions, so its own count has been used by the time they add to it.
    for (Entry& entry : entries) {
      if (entry.order > 1) entries[entry.suffix].count += std::min(entry.count, 1.0);
      if (entry.order < order && !entry.opens) entry.count = 0;
    }
  }

  int32_t add(int32_t prefix, int32_t word, int32_t suffix) {
    const int32_t node = trie.add(prefix, word);
    if (static_cast<size_t>(node) == entries.size())
      entries.push_back({suffix, static_cast<int16_t>(entries[prefix].order + 1),
                         entries[prefix].opens || word == kBegin, 0});
    return node;
  }
};

nb::tuple kneser_ney(Vector<int32_t> words, Vector<int32_t> offsets, Vector<double> weights, int vocabulary,
                     int order) {
  const Ragged sentences(words, offsets);
  require(sentences.count > 0 && weights.size() + 1 == offsets.size(), "each sentence needs a weight");
  require(0 < order && order < 100 && vocabulary > kEnd, "the order or the vocabulary is out of range");
  Counts counts(sentences, weights.data(), vocabulary, order);
  counts.trie.slots = std::vector<int32_t>();
  const auto& entries = counts.entries;
  const auto& keys = counts.trie.keys;

  std::vector<std::array<double, 5>> counts_of_counts(order + 1);
  for (const auto& entry : entries)
    if (entry.count < 4.5) ++counts_of_counts[entry.order][std::lround(entry.count)];
  const std::vector<Discounts> discounts(counts_of_counts.begin(), counts_of_counts.end());

  std::vector<double> totals(entries.size()), spare(entries.size());
  for (size_t node = 1; node < entries.size(); ++node) {
    totals[keys[node].prefix] += entries[node].count;
    spare[keys[node].prefix] += discounts[entries[node].order].of(entries[node].count);
  }
  std::vector<Section> sections(order + 1);
  std::vector<float> probabilities(entries.size(), 1.0f / (vocabulary - 1));  // <s> never follows.
  for (size_t node = 1; node < entries.size(); ++node) {
    const auto& entry = entries[node];
    const int32_t context = keys[node].prefix;
    const double kept = entry.count - discounts[entry.order].of(entry.count);
    probabilities[node] = (kept + spare[context] * probabilities[entry.suffix]) / totals[context];
    Section& section = sections[entry.order];
    section.probabilities.push_back(node == kBegin + 1 ? -99 : std::log10(probabilities[node]));
    section.backoffs.push_back(totals[node] > 0 ? std::log10(spare[node] / totals[node]) : 0);
    section.words.resize(section.words.size() + entry.order);
    auto word = section.words.rbegin();
    for (size_t part = node; part; part = keys[part].prefix) *word++ = keys[part].word;
  }
  nb::list tables, fallbacks;
  for (int n = 1; n <= order; ++n) {
    tables.append(sections[n].release(n));
    if (!discounts[n].estimated) fallbacks.append(n);
  }
  return nb::make_tuple(tables, fallbacks);
}

class ArpaLines {
 public:
  nb::tuple read(nb::bytes text, size_t order) {
    Section section;
    const char *at = text.c_str(), *const end = at + text.size();
    for (int line = 0; at < end; ++line, ++at) {
      fields_.clear();
      while (at < end && *at != '\n') {
        const char* const first = at;
        while (at < end && *at != ' ' && *at != '\t' && *at != '\r' && *at != '\n') ++at;
        if (at > first) fields_.emplace_back(first, at - first);
        else ++at;
      }
      if (!fields_.empty() && !take(order, section)) return nb::make_tuple(nb::none(), line);
    }
    return nb::make_tuple(section.release(order), -1);
  }

  nb::list vocabulary() const {
    nb::list words;
    for (const std::string& word : words_) words.append(nb::bytes(word.data(), word.size()));
    return words;
  }

 private:
  static bool number(std::string_view field, std::vector<float>& values) {
    char* stop;
    values.push_back(std::strtof(field.data(), &stop));
    return stop == field.data() + field.size() && values.back() < INFINITY;
  }

  bool take(size_t order, Section& section) {
    if (fields_.size() == order + 1) fields_.emplace_back("0");
    if (fields_.size() != order + 2) return false;
    if (order == 1 && !ids_.count(fields_[1])) {
      const auto id = static_cast<int32_t>(words_.size());
      ids_.emplace(words_.emplace_back(fields_[1]), id);
    }
    for (size_t n = 1; n <= order; ++n) {
      // In a sorted file, most words repeat the line above.
      const size_t filled = section.words.size();
      if (filled >= order && words_[section.words[filled - order]] == fields_[n]) {
        section.words.push_back(section.words[filled - order]);
        continue;
      }
      const auto known = ids_.find(fields_[n]);
      if (known == ids_.end()) return false;
      section.words.push_back(known->second);
    }
    return number(fields_.front(), section.probabilities) && number(fields_.back(), section.backoffs);
  }

  std::deque<std::string> words_;  // Unlike a vector, it never moves what `ids_` points to.
  std::unordered_map<std::string_view, int32_t> ids_;
  std::vector<std::string_view> fields_;
};

struct Index {
  Trie trie;
  std::vector<Ngram> rows{Ngram{}};

  // Pruned models lack some prefixes and suffixes. These are made, at the cost of backing off.
  int32_t add(int32_t prefix, int32_t word) {
    if (const int32_t row = trie.find(prefix, word)) return row;
    const int32_t suffix = prefix ? add(rows[prefix].shorter, word) : 0;
    rows.push_back({prefix, word, 0, suffix, rows[prefix].backoff + rows[suffix].cost, 0});
    return trie.add(prefix, word);
  }
};

nb::tuple build_index(const std::vector<std::tuple<Matrix<int32_t>, Vector<float>, Vector<float>>>& sections,
                      int vocabulary) {
  const auto cost = [](float logarithm) { return static_cast<float>(-std::log(10.0) * logarithm); };
  Index index;
  size_t total = 1;
  for (const auto& section : sections) total += std::get<1>(section).size();
  index.trie.reserve(total);
  index.rows.reserve(total);
  for (int32_t word = 0; word < vocabulary; ++word) index.add(0, word);
  for (const auto& [words, probabilities, backoffs] : sections) {
    const size_t count = words.shape(0), order = words.shape(1);
    require(probabilities.size() == count && backoffs.size() == count, "each n-gram needs two weights");
    std::vector<int32_t> path(order + 1);
    for (size_t i = 0; i < count; ++i) {
      size_t n = 0;
      while (i && n < order && words(i, n) == words(i - 1, n)) ++n;
      for (; n < order; ++n) {
        require(0 <= words(i, n) && words(i, n) < vocabulary, "a word is out of range");
        path[n + 1] = index.add(path[n], words(i, n));
      }
      index.rows[path[order]].cost = cost(probabilities(i));
      index.rows[path[order]].backoff = order < sections.size() ? cost(backoffs(i)) : 0;
    }
  }
  // An n-gram is a state only if something extends it, or backing off from it has a cost.
  auto& rows = index.rows;
  for (size_t row = 1; row < rows.size(); ++row) rows[rows[row].prefix].next = rows[row].prefix;
  for (size_t row = 1; row < rows.size(); ++row) {
    rows[row].shorter = rows[rows[row].shorter].next;
    rows[row].next = rows[row].next || rows[row].backoff ? static_cast<int32_t>(row) : rows[row].shorter;
  }
  index.trie.keys = std::vector<Trie::Key>();
  const size_t width = sizeof(Ngram) / sizeof(int32_t);
  std::vector<int32_t> flat(rows.size() * width);
  std::memcpy(flat.data(), rows.data(), rows.size() * sizeof(Ngram));
  return nb::make_tuple(to_numpy(std::move(flat), {rows.size(), width}), to_numpy(std::move(index.trie.slots)));
}

}  // namespace

NB_MODULE(ngrams, module) {
  module.def("kneser_ney", &kneser_ney);
  module.def("build_index", &build_index);
  nb::class_<ArpaLines>(module, "ArpaLines")
      .def(nb::init<>())
      .def("read", &ArpaLines::read)
      .def("vocabulary", &ArpaLines::vocabulary);
}
