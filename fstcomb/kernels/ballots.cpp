// What is known about each word of each bin: the features of its vote.
#include <algorithm>
#include <cmath>

#include "arrays.hpp"

namespace {

// In the order of FEATURES in methods/vote/ballots.py.
enum Feature {
  kShare, kPlainShare, kCentralShare, kLogShare, kBestWriter, kHypotheses, kAgreement, kNull,
  kNullShare, kRivals, kLikeSpellings, kLength, kDigit, kMark, kCountElsewhere, kUnseenElsewhere,
  kShareElsewhere, kBigramBefore, kBigramAfter, kSameNeighbours, kCorpusSize, kConstant, kFeatures
};
enum Voter { kWeight, kPlain, kCopies, kCentrality };
enum Trait { kLetters, kIsMark, kIsDigit };

// The corpus's counts less this segment's, so that a misspelling cannot vouch for itself.
struct Elsewhere {
  const Ragged& sentences;
  const Matrix<double>& voters;
  const Vector<int64_t>&ids, &phrases, &counts;
  double hypotheses;

  // `before` is 0 for the word alone.
  double count(int before, int word) const {
    if (ids(word) <= 0 || ids(before) < 0) return 0;
    const int64_t phrase = ids(before) << 32 | ids(word), *end = phrases.data() + phrases.size();
    const int64_t* found = std::lower_bound(phrases.data(), end, phrase);
    if (found == end || *found != phrase) return 0;
    double total = static_cast<double>(counts(found - phrases.data()));
    for (int s = 0; s < sentences.count; ++s)
      for (int at = before > 0; at < sentences.length(s); ++at)
        if (sentences[s][at] == word && (!before || sentences[s][at - 1] == before)) total -= voters(s, kCopies);
    return std::max(total, 0.0) / hypotheses;
  }
  double familiarity(int before, int word) const { return before ? std::log1p(2 * count(before, word)) / 2 : 0; }
};

std::vector<int64_t> letter_pairs(const int32_t* letters, int length) {
  std::vector<int64_t> pairs;
  for (int at = 0; at <= length; ++at)
    pairs.push_back(int64_t{at ? letters[at - 1] : ' '} << 32 | (at < length ? letters[at] : ' '));
  std::sort(pairs.begin(), pairs.end());
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return pairs;
}

double dice(const std::vector<int64_t>& a, const std::vector<int64_t>& b) {
  const auto in_b = [&](int64_t pair) { return std::binary_search(b.begin(), b.end(), pair); };
  return 2.0 * std::count_if(a.begin(), a.end(), in_b) / (a.size() + b.size());
}

Output<float> describe(Vector<int32_t> words, Vector<int32_t> offsets, Vector<int32_t> placements,
                       Matrix<int32_t> arcs, Vector<double> shares, Matrix<double> voters,
                       Matrix<float> traits, Vector<int32_t> letters, Vector<int64_t> ids,
                       Vector<int64_t> phrases, Vector<int64_t> counts, Vector<int64_t> segments,
                       double hypotheses, int corpus_size) {
  const Ragged sentences(words, offsets);
  const int count = static_cast<int>(shares.size()), rows = sentences.count;
  require(count > 0 && arcs.shape(0) == shares.size() && placements.size() == words.size() &&
              static_cast<int>(voters.shape(0)) == rows && traits.shape(0) == ids.size(),
          "the arrays differ in size");
  const auto bin_of = [&](int arc) { return arcs(arc, 3); };
  const auto word_of = [&](int arc) { return arcs(arc, 4); };
  const int bins = bin_of(count - 1) + 1;
  std::vector<int> spelled{0};
  for (size_t word = 0; word < ids.size(); ++word) spelled.push_back(spelled.back() + static_cast<int>(traits(word, kLetters)));
  require(static_cast<size_t>(spelled.back()) == letters.size(), "the letters do not match the words");

  // Each row's word in each bin, and that word's share; the sentence's edges count as agreed.
  std::vector<int> labels(rows * bins), first(bins + 1), leaders{0};
  std::vector<double> support(rows * (bins + 2), 1);
  double plain = 0, central = 0, agreement = 0;
  for (int s = 0; s < rows; ++s) {
    for (int at = sentences.offsets[s]; at < sentences.offsets[s + 1]; ++at) {
      require(placements(at) >= 0 && placements(at) < bins, "a word has no bin");
      labels[s * bins + placements(at)] = words(at);
    }
    for (int arc = 0; arc < count; ++arc)
      if (labels[s * bins + bin_of(arc)] == word_of(arc)) support[s * (bins + 2) + bin_of(arc) + 1] = shares(arc);
    plain += voters(s, kPlain), agreement += voters(s, kWeight) * voters(s, kCentrality);
    central += voters(s, kWeight) * std::pow(voters(s, kCentrality), 3);
  }
  for (int arc = 0; arc < count; ++arc) first[bin_of(arc) + 1] = arc + 1;
  const auto leader = [&](int bin) {
    return word_of(static_cast<int>(std::max_element(&shares(first[bin]), shares.data() + first[bin + 1]) - shares.data()));
  };
  for (int bin = 0; bin < bins; ++bin)
    if (leader(bin)) leaders.push_back(leader(bin));
  leaders.push_back(0);

  const Elsewhere elsewhere{sentences, voters, ids, phrases, counts, hypotheses};
  std::vector<float> table(count * kFeatures);
  for (int bin = 0, passed = 0; bin < bins; ++bin) {
    const int before = leaders[passed], after = leaders[(passed += leader(bin) != 0) + 1];
    const int begin = first[bin], end = first[bin + 1];
    if (end - begin == 1) continue;  // Nothing is to be decided.
    std::vector<std::vector<int64_t>> pairs;
    for (int arc = begin; arc < end; ++arc)
      pairs.push_back(letter_pairs(letters.data() + spelled[word_of(arc)], spelled[word_of(arc) + 1] - spelled[word_of(arc)]));
    for (int arc = begin; arc < end; ++arc) {
      const int word = word_of(arc);
      double f[kFeatures] = {};
      for (int s = 0; s < rows; ++s) {
        if (labels[s * bins + bin] != word) continue;
        const double weight = voters(s, kWeight), centrality = voters(s, kCentrality), *around = &support[s * (bins + 2) + bin];
        f[kPlainShare] += voters(s, kPlain) / plain;
        f[kCentralShare] += weight * centrality * centrality * centrality / central;
        f[kBestWriter] = std::max(f[kBestWriter], centrality);
        f[kSameNeighbours] += weight * (around[0] + around[2] - 1) / shares(arc);
      }
      f[kShare] = shares(arc), f[kLogShare] = std::log(shares(arc) + 0.01) / 2 + 1;
      f[kBestWriter] = 3 * (f[kBestWriter] - agreement);
      f[kHypotheses] = 3 / plain, f[kAgreement] = 2 * agreement - 1;
      f[kNull] = !word, f[kNullShare] = word_of(end - 1) ? 0 : shares(end - 1);
      f[kRivals] = std::min(end - begin - 1, 6) / 3.0;
      f[kCorpusSize] = std::log(corpus_size + 1) / 4 - 1, f[kConstant] = 1;
      f[kBigramBefore] = elsewhere.familiarity(before, word ? word : after);
      f[kBigramAfter] = word ? elsewhere.familiarity(word, after) : f[kBigramBefore];
      if (word) {
        for (int other = begin; other < end; ++other)
          if (other != arc && word_of(other)) f[kLikeSpellings] += 3 * shares(other) * dice(pairs[arc - begin], pairs[other - begin]);
        f[kLength] = std::min(traits(word, kLetters), 12.f) / 6, f[kDigit] = traits(word, kIsDigit), f[kMark] = traits(word, kIsMark);
        const double seen = elsewhere.count(0, word), holders = ids(word) > 0 ? segments(ids(word)) : 1;
        f[kCountElsewhere] = std::log1p(2 * seen) / 4, f[kUnseenElsewhere] = seen == 0;
        f[kShareElsewhere] = std::min((seen + 0.5) / holders, 1.2);
      }
      std::copy(f, f + kFeatures, &table[arc * kFeatures]);
    }
  }
  return to_numpy(std::move(table), {shares.size(), kFeatures});
}

}  // namespace

NB_MODULE(ballots, module) { module.def("describe", &describe); }
