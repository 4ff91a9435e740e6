// How well sentences agree with a segment's hypotheses: by chrF, and by strict majority.
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "arrays.hpp"

namespace {

constexpr int kLetterOrder = 6;
constexpr double kRecall = 4;  // Its weight, against 1 for precision.
constexpr uint64_t kMix = 0x9E3779B97F4A7C15u;

inline uint64_t mixed(uint64_t hash, uint64_t value) {
  hash = (hash + value + 1) * kMix;
  return hash ^ hash >> 29;
}

// A number for each hash, which is 0 until it is set.
class Numbers {
 public:
  explicit Numbers(size_t most) {
    while ((size_t{1} << bits_) < most + most / 2) ++bits_;
    slots_.assign(size_t{1} << bits_, 0);
    entries_.reserve(most + 1);
    entries_.emplace_back();
  }

  // Only the first `most` hashes may be added.
  template <bool add>
  uint32_t& find(uint64_t key) {
    size_t at = key >> (64 - bits_);
    while (slots_[at] && entries_[slots_[at]].first != key) at = (at + 1) & (slots_.size() - 1);
    if (add && !slots_[at]) slots_[at] = static_cast<uint32_t>(entries_.size()), entries_.emplace_back(key, 0);
    return entries_[slots_[at]].second;
  }

 private:
  std::vector<uint32_t> slots_;
  std::vector<std::pair<uint64_t, uint32_t>> entries_;
  int bits_ = 4;
};

// Two sums for each n-gram. Its second occurrence in a sentence has sums of its own, which clips
// the counts. Entry 0 stands for every occurrence that no hypothesis has.
class Sums {
 public:
  struct Entry {
    float first = 0, second = 0;
    int32_t sentence = -1;
    uint32_t next = 0, latest = 0;  // The entries of the next occurrence, and of the sentence's latest.
  };
  explicit Sums(size_t most) : numbers_(most) {
    entries_.reserve(most + 1);  // So that no reference moves.
    entries_.emplace_back();
  }
  void next_sentence() { ++sentence_; }
  const std::vector<Entry>& entries() const { return entries_; }

  template <bool grow>
  uint32_t number(uint64_t key) {
    return made<grow>(numbers_.find<grow>(key));
  }

  template <bool grow>
  Entry& occurrence(uint32_t number) {
    Entry& entry = entries_[number];
    entry.latest = entry.sentence == sentence_ ? made<grow>(entries_[entry.latest].next) : number;
    entry.sentence = sentence_;
    return entries_[entry.latest];
  }

  template <bool grow>
  Entry& occurrence_of(uint64_t key) {
    return occurrence<grow>(number<grow>(key));
  }

 private:
  Numbers numbers_;
  std::vector<Entry> entries_;
  int sentence_ = 0;

  template <bool grow>
  uint32_t made(uint32_t& number) {
    if (grow && !number) number = static_cast<uint32_t>(entries_.size()), entries_.emplace_back();
    return number;
  }
};

class Consensus {
 public:
  double letters = 0;  // Of the mean hypothesis.

  Consensus(nb::bytes spellings, Vector<int32_t> words, Vector<int32_t> offsets, Vector<double> weights, Vector<double> votes)
      : characters_(spellings.size() / 4), words_(words.size()), bigrams_(words.size() + offsets.size()), contexts_(words.size()) {
    std::memcpy(characters_.data(), spellings.c_str(), 4 * characters_.size());
    for (size_t at = 0; at < characters_.size(); ++at)
      if (characters_[at] == ' ') starts_.push_back(at + 1);
    const Ragged rows(words, offsets);
    require(weights.size() == static_cast<size_t>(rows.count) && votes.size() == weights.size(), "each row needs a weight");
    size_t total = 0;
    for (size_t at = 0; at < words.size(); ++at) total += length_of(words(at));
    ngrams_ = Sums(total * kLetterOrder);
    for (int r = 0; r < rows.count; ++r) {
      const size_t length = spell<true>(rows[r], rows.length(r));
      const float weight = static_cast<float>(weights(r)), vote = static_cast<float>(votes(r));
      letters += weights(r) * length;
      walk_letters<true>([&](Sums::Entry& entry, float part) { entry.first += weight, entry.second += weight * part; });
      const auto count = [&](Sums::Entry& entry) { entry.first += weight, entry.second += vote; };
      int at = 0;
      walk_words<true>(rows[r], rows.length(r), count, [&](Sums::Entry& entry) {
        const size_t number = &entry - bigrams_.entries().data();
        if (number == places_.size()) places_.push_back({at ? rows[r][at - 1] : 0, at < rows.length(r) ? rows[r][at] : 0});
        ++places_[number].writers;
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
      spell<false>(sentences[s], sentences.length(s));
      walk_letters<false>([&](const Sums::Entry& entry, float part) { precision += entry.first * part, recall += entry.second; });
      const Support own = support(sentences[s], sentences.length(s), few_votes);
      const double chrf = (1 + kRecall) * precision * recall / (kRecall * precision + recall + 1e-12);
      const double lone = double(own.lone_words) / std::max(sentences.length(s), 1);
      table.insert(table.end(), {letters * chrf, letters * recall, letters * own.is_majority, letters * lone});
    }
    return to_numpy(std::move(table), {static_cast<size_t>(sentences.count), 4});
  }

  // Chains the bigrams that half wrote, in the order in which they stand. It needs no alignment.
  std::vector<int32_t> majority() {
    std::vector<std::vector<std::pair<double, int>>> onward(starts_.size());
    for (size_t number = 1; number < places_.size(); ++number) {
      const auto& [before, word, position, writers] = places_[number];
      words_.next_sentence();
      if (has_half(bigrams_.entries()[number]) && (!word || has_most(words_.occurrence_of<false>(mixed(0, word)))))
        onward[before].emplace_back(position / bigrams_.entries()[number].second, word);
    }
    for (auto& own : onward) std::sort(own.rbegin(), own.rend());
    std::vector<int32_t> words;
    for (int word = 0; !onward[word].empty() && onward[word].back().second;) {
      words.push_back(onward[word].back().second);
      onward[std::exchange(word, words.back())].pop_back();
    }
    if (!support(words.data(), static_cast<int>(words.size()), 0).is_majority) words.clear();
    return words;
  }

  // Whether bigrams that two rows wrote lead from the start of a sentence to its end.
  bool has_shared_path() const {
    std::vector<uint8_t> is_reached(starts_.size());
    for (bool has_grown = true; std::exchange(has_grown, false) && !is_reached[0];)
      for (const Place& place : places_)
        if (place.writers > 1 && (!place.before || is_reached[place.before]) && !is_reached[place.word])
          is_reached[place.word] = has_grown = true;
    return is_reached[0];
  }

 private:
  struct Place {
    int before, word;
    double position = 0;  // From 0 to 1, times the votes.
    int writers = 0;
  };
  std::vector<Place> places_{{0, 0}};  // Of each bigram.
  std::vector<uint32_t> characters_, text_;
  std::vector<size_t> starts_{0};
  Sums ngrams_{0}, words_, bigrams_;
  // The n-grams that end at a letter, shortest first. A word has the same ones whenever the same
  // letters precede it, so they are looked up once, and `contexts_` says where they are kept.
  using Endings = std::array<uint32_t, kLetterOrder>;
  std::vector<Endings> known_{{}}, endings_;
  Numbers contexts_;
  ptrdiff_t usual_words_ = 0, usual_bigrams_ = 0;

  // Near-duplicates are no majority by their number alone, nor is a favourite by its weight.
  static bool has_most(const Sums::Entry& entry) { return std::min(entry.first, entry.second) > 0.5001f; }
  static bool has_half(const Sums::Entry& entry) { return entry.second > 0.4999f; }

  struct Support {
    bool is_majority;  // Most wrote each word and half each bigram, and it lacks no word that half wrote.
    int lone_words;
  };

  Support support(const int32_t* words, int length, float few_votes) {
    int lone = 0, words_of_most = 0, bigrams_of_most = 0, bigrams_of_half = 0;
    walk_words<false>(
        words, length, [&](const Sums::Entry& entry) { words_of_most += has_most(entry), lone += entry.second < few_votes; },
        [&](const Sums::Entry& entry) { bigrams_of_most += has_most(entry), bigrams_of_half += has_half(entry); });
    const bool is_agreed = words_of_most == length && bigrams_of_half > length && bigrams_of_most == usual_bigrams_;
    return {is_agreed && length == usual_words_, lone};
  }

  size_t length_of(int32_t word) const {
    require(word >= 0 && static_cast<size_t>(word) + 1 < starts_.size(), "a word has no spelling");
    return starts_[word + 1] - 1 - starts_[word];
  }

  // Finds a sentence's n-grams, and returns its length in letters.
  template <bool grow>
  size_t spell(const int32_t* words, int length) {
    text_.clear(), endings_.clear();
    for (int i = 0; i < length; ++i) {
      const size_t start = text_.size(), size = length_of(words[i]);
      uint64_t context = mixed(0, words[i]);
      for (size_t n = 1; n < kLetterOrder && n <= start; ++n) context = mixed(context, text_[start - n]);
      text_.insert(text_.end(), &characters_[starts_[words[i]]], &characters_[starts_[words[i]] + size]);
      uint32_t& place = contexts_.find<grow>(context);
      if (place) {
        endings_.insert(endings_.end(), known_.begin() + place, known_.begin() + place + size);
        continue;
      }
      for (size_t at = start; at < text_.size(); ++at) {
        Endings& own = endings_.emplace_back();
        uint64_t hash = 0;
        for (size_t n = 0; n < kLetterOrder && n <= at; ++n) own[n] = ngrams_.number<grow>(hash = mixed(hash, text_[at - n]));
      }
      if (grow) place = static_cast<uint32_t>(known_.size()), known_.insert(known_.end(), endings_.begin() + start, endings_.end());
    }
    return text_.size();
  }

  // Visits each n-gram of the spelled sentence, with its part in the mean over orders.
  template <bool grow, typename Visit>
  void walk_letters(Visit visit) {
    const size_t length = text_.size(), orders = std::min<size_t>(length, kLetterOrder);
    ngrams_.next_sentence();
    for (size_t n = 0; n < orders; ++n) {
      const float part = 1.f / (orders * (length - n));
      for (size_t at = n; at < length; ++at) visit(ngrams_.occurrence<grow>(endings_[at][n]), part);
    }
  }

  template <bool grow, typename VisitWord, typename VisitBigram>
  void walk_words(const int32_t* words, int length, VisitWord visit_word, VisitBigram visit_bigram) {
    words_.next_sentence(), bigrams_.next_sentence();
    for (int at = 0; at <= length; ++at) {
      if (at < length) visit_word(words_.occurrence_of<grow>(mixed(0, words[at])));
      visit_bigram(bigrams_.occurrence_of<grow>(mixed(mixed(0, at ? words[at - 1] : 0), at < length ? words[at] : 0)));
    }
  }
};

}  // namespace

NB_MODULE(consensus, module) {
  nb::class_<Consensus>(module, "Consensus")
      .def(nb::init<nb::bytes, Vector<int32_t>, Vector<int32_t>, Vector<double>, Vector<double>>())
      .def_ro("letters", &Consensus::letters)
      .def("has_shared_path", &Consensus::has_shared_path)
      .def("majority", &Consensus::majority)
      .def("measure", &Consensus::measure);
}
