// How well sentences agree with a segment's hypotheses: by chrF, and by strict majority.
#include <algorithm>

#include "arrays.hpp"

namespace {

constexpr int kLetterOrder = 6;
constexpr uint64_t kMix = 0x9E3779B97F4A7C15u;

inline uint64_t mixed(uint64_t hash, uint64_t value) {
  hash = (hash + value + 1) * kMix;
  return hash ^ hash >> 29;
}

// Two sums for each n-gram, found by its hash. Its second occurrence in a sentence has sums of its
// own, which clips the counts.
class Sums {
 public:
  struct Entry {
    uint64_t key = 0;
    float first = 0, second = 0;
    int32_t sentence = -1, seen = 0;
  };
  explicit Sums(size_t most) {
    while ((size_t{1} << bits_) < most + most / 2) ++bits_;
    slots_.assign(size_t{1} << bits_, 0);
    entries_.reserve(most + 1);
    entries_.emplace_back();  // Stands for every n-gram that no hypothesis has.
  }
  void next_sentence() { ++sentence_; }
  const std::vector<Entry>& entries() const { return entries_; }

  template <bool grow>
  Entry& occurrence(uint64_t key) {
    Entry& entry = find<grow>(key);
    if (entry.sentence == sentence_) return find<grow>(mixed(~key, entry.seen++));
    entry.sentence = sentence_, entry.seen = 0;
    return entry;
  }

 private:
  std::vector<uint32_t> slots_;
  std::vector<Entry> entries_;
  int bits_ = 4, sentence_ = 0;

  template <bool grow>
  Entry& find(uint64_t key) {
    size_t at = key >> (64 - bits_);
    while (slots_[at] && entries_[slots_[at]].key != key) at = (at + 1) & (slots_.size() - 1);
    if (grow && !slots_[at]) slots_[at] = static_cast<uint32_t>(entries_.size()), entries_.push_back({key});
    return entries_[slots_[at]];
  }
};

class Consensus {
 public:
  double letters = 0;  // Of the mean hypothesis.

  Consensus(Vector<uint32_t> characters, Vector<int32_t> words, Vector<int32_t> offsets, Vector<double> weights,
            Vector<double> votes)
      : characters_(characters.data(), characters.data() + characters.size()),
        words_(words.size()), bigrams_(words.size() + offsets.size()) {
    for (size_t at = 0; at < characters_.size(); ++at)
      if (characters_[at] == ' ') starts_.push_back(at + 1);
    const Ragged rows(words, offsets);
    require(weights.size() == static_cast<size_t>(rows.count) && votes.size() == weights.size(), "each row needs a weight");
    size_t total = 0;
    for (int r = 0; r < rows.count; ++r) total += spell(rows[r], rows.length(r));
    ngrams_ = Sums(total * kLetterOrder);
    for (int r = 0; r < rows.count; ++r) {
      const size_t length = spell(rows[r], rows.length(r));
      const float weight = static_cast<float>(weights(r)), vote = static_cast<float>(votes(r));
      letters += weights(r) * length;
      walk_letters<true>([&](Sums::Entry& entry, float part) { entry.first += weight, entry.second += weight * part; });
      const auto count = [&](Sums::Entry& entry) { entry.first += weight, entry.second += vote; };
      int at = 0;
      walk_words<true>(rows[r], rows.length(r), count, [&](Sums::Entry& entry) {
        const size_t number = &entry - bigrams_.entries().data();
        if (number == places_.size()) places_.push_back({at ? rows[r][at - 1] : 0, at < rows.length(r) ? rows[r][at] : 0});
        places_[number].position += vote * at++ / (rows.length(r) + 1);
        count(entry);
      });
    }
    usual_words_ = std::count_if(words_.entries().begin(), words_.entries().end(), has_half);
    usual_bigrams_ = std::count_if(bigrams_.entries().begin(), bigrams_.entries().end(), has_most);
  }

  Output<double> measure(Vector<int32_t> words, Vector<int32_t> offsets, float few_votes) {
    const Ragged sentences(words, offsets);
    std::vector<double> table;
    for (int s = 0; s < sentences.count; ++s) {
      double precision = 0, recall = 0;
      spell(sentences[s], sentences.length(s));
      walk_letters<false>([&](const Sums::Entry& entry, float part) { precision += entry.first * part, recall += entry.second; });
      const Support own = support(sentences[s], sentences.length(s), few_votes);
      table.insert(table.end(), {precision, recall, double(own.is_majority), double(own.lone_words) / std::max(sentences.length(s), 1)});
    }
    return to_numpy(std::move(table), {static_cast<size_t>(sentences.count), 4});
  }

  // Chains the bigrams that half wrote, in the order in which they stand. It needs no alignment.
  Output<int32_t> majority() {
    std::vector<std::vector<std::pair<double, int>>> onward(starts_.size());
    for (size_t number = 1; number < places_.size(); ++number) {
      const auto& [before, word, position] = places_[number];
      words_.next_sentence();
      if (has_half(bigrams_.entries()[number]) && (!word || has_most(words_.occurrence<false>(mixed(0, word)))))
        onward[before].emplace_back(position / bigrams_.entries()[number].second, word);
    }
    for (auto& own : onward) std::sort(own.rbegin(), own.rend());
    std::vector<int32_t> words;
    for (int word = 0; !onward[word].empty() && onward[word].back().second;) {
      words.push_back(onward[word].back().second);
      onward[std::exchange(word, words.back())].pop_back();
    }
    if (!support(words.data(), static_cast<int>(words.size()), 0).is_majority) words.clear();
    return to_numpy(std::move(words));
  }

 private:
  struct Place {
    int before, word;
    double position = 0;  // From 0 to 1, times the votes.
  };
  std::vector<Place> places_{{0, 0}};  // Of each bigram.
  std::vector<uint32_t> characters_, text_;
  std::vector<size_t> starts_{0};
  Sums ngrams_{0}, words_, bigrams_;
  ptrdiff_t usual_words_ = 0, usual_bigrams_ = 0;

  // Near-duplicates are no majority by their number alone, nor is a favourite by its weight.
  static bool has_most(const Sums::Entry& entry) { return std::min(entry.first, entry.second) > 0.5001f; }
  static bool has_half(const Sums::Entry& entry) { return entry.second > 0.4999f; }

  struct Support {
    bool is_majority;  // Most wrote just its bigrams, or else just its words, and half each bigram.
    int lone_words;
  };

  Support support(const int32_t* words, int length, float few_votes) {
    int lone = 0, words_of_most = 0, bigrams_of_most = 0, bigrams_of_half = 0;
    walk_words<false>(
        words, length, [&](const Sums::Entry& entry) { words_of_most += has_most(entry), lone += entry.second < few_votes; },
        [&](const Sums::Entry& entry) { bigrams_of_most += has_most(entry), bigrams_of_half += has_half(entry); });
    const bool is_agreed = words_of_most == length && bigrams_of_half > length && bigrams_of_most == usual_bigrams_;
    return {is_agreed && (bigrams_of_most > length || length == usual_words_), lone};
  }

  size_t spell(const int32_t* words, int length) {
    text_.clear();
    for (int i = 0; i < length; ++i) {
      require(static_cast<size_t>(words[i]) + 1 < starts_.size(), "a word has no spelling");
      text_.insert(text_.end(), &characters_[starts_[words[i]]], &characters_[starts_[words[i] + 1] - 1]);
    }
    return text_.size();
  }

  // Visits each n-gram of the spelled sentence, with its part in the mean over orders.
  template <bool grow, typename Visit>
  void walk_letters(Visit visit) {
    const size_t length = text_.size(), orders = std::min<size_t>(length, kLetterOrder);
    std::vector<uint64_t> hashes(length);
    ngrams_.next_sentence();
    for (size_t n = 0; n < orders; ++n) {
      const float part = 1.f / (orders * (length - n));
      for (size_t at = 0; at + n < length; ++at) hashes[at] = mixed(hashes[at], text_[at + n]);
      for (size_t at = 0; at + n < length; ++at) visit(ngrams_.occurrence<grow>(hashes[at]), part);
    }
  }

  template <bool grow, typename VisitWord, typename VisitBigram>
  void walk_words(const int32_t* words, int length, VisitWord visit_word, VisitBigram visit_bigram) {
    words_.next_sentence(), bigrams_.next_sentence();
    for (int at = 0; at <= length; ++at) {
      if (at < length) visit_word(words_.occurrence<grow>(mixed(0, words[at])));
      visit_bigram(bigrams_.occurrence<grow>(mixed(mixed(0, at ? words[at - 1] : 0), at < length ? words[at] : 0)));
    }
  }
};

}  // namespace

NB_MODULE(consensus, module) {
  nb::class_<Consensus>(module, "Consensus")
      .def(nb::init<Vector<uint32_t>, Vector<int32_t>, Vector<int32_t>, Vector<double>, Vector<double>>())
      .def_ro("letters", &Consensus::letters)
      .def("majority", &Consensus::majority)
      .def("measure", &Consensus::measure);
}
