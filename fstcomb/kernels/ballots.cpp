// What is known about each word of each bin: the features of its vote.
#include <algorithm>
#include <array>
#include <cmath>

#include "arrays.hpp"

namespace {

// In the order of FEATURES in methods/vote/ballots.py.
enum Feature {
  kShare, kPlainShare, kCentralShare, kLogShare, kBestWriter, kHypotheses, kAgreement, kNull,
  kNullShare, kRivals, kLikeSpellings, kLength, kDigit, kMark, kCountElsewhere, kUnseenElsewhere,
  kShareElsewhere, kBigramBefore, kBigramAfter, kSameNeighbours, kCorpusSize, kConstant,
  kRepeatsLast, kRepeatsNext, kRepeatsFar, kWritersRepeat, kWritersRepeatFar, kOthersHaveItNear,
  kWritersNearby, kAgreementNearby, kBestBefore, kBestAfter, kAgreementBefore, kAgreementAfter,
  kWritersLack, kWritersAdd, kNullsLack, kWritersLean, kOthersLean, kRivalsLean, kVerbatimShare,
  kFollows, kPrecedes, kNeighboursMeet, kMoreLetters, kMoreLettersAround, kFeatures
};
enum Voter { kWeight, kPlain, kCopies, kCentrality, kVerbatim };
enum Trait { kLetters, kIsMark, kIsDigit };

// The corpus's counts less this segment's, so that a misspelling cannot vouch for itself.
struct Elsewhere {
  const Ragged& sentences;
  const Matrix<double>& voters;
  const Vector<int64_t>&ids, &phrases, &counts;
  double hypotheses, words;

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
  // A smoothed bigram model's log-probability, scaled to lie around 0.
  double likelihood(int before, int word) const {
    if (!before || !word) return 0;
    const double alone = (count(0, word) + 0.3) / (words + 1000);
    return std::log((count(before, word) + 20 * alone) / (count(0, before) + 20)) / 4 + 1;
  }
};

// The two words before a bin and the two after it, in one row of bins. 0 is past the edge.
std::array<int, 4> neighbours(const int* row, int bins, int bin) {
  std::array<int, 4> found{};
  for (int at = bin - 1, place = 1; at >= 0 && place >= 0; --at)
    if (row[at]) found[place--] = row[at];
  for (int at = bin + 1, place = 2; at < bins && place < 4; ++at)
    if (row[at]) found[place++] = row[at];
  return found;
}

// How one row fares in the bins around one.
struct Surroundings {
  std::array<int, 4> words;
  double support = 0, lacks = 0, adds = 0, letters = 0;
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
                       Matrix<double> leanings, double hypotheses, double corpus_words, int corpus_size) {
  const Ragged sentences(words, offsets);
  const int count = static_cast<int>(shares.size()), rows = sentences.count;
  require(count > 0 && arcs.shape(0) == shares.size() && placements.size() == words.size() &&
              static_cast<int>(voters.shape(0)) == rows && traits.shape(0) == ids.size() &&
              leanings.shape(0) == voters.shape(0) && leanings.shape(1) == ids.size(),
          "the arrays differ in size");
  const auto bin_of = [&](int arc) { return arcs(arc, 3); };
  const auto word_of = [&](int arc) { return arcs(arc, 4); };
  const int bins = bin_of(count - 1) + 1;
  std::vector<int> spelled{0};
  for (size_t word = 0; word < ids.size(); ++word) spelled.push_back(spelled.back() + static_cast<int>(traits(word, kLetters)));
  require(static_cast<size_t>(spelled.back()) == letters.size(), "the letters do not match the words");

  // Each row's word in each bin, and that word's share; the sentence's edges count as agreed.
  std::vector<int> labels(rows * bins), first(bins + 1), leaders(bins);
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
  for (int bin = 0; bin < bins; ++bin)
    leaders[bin] = word_of(static_cast<int>(std::max_element(&shares(first[bin]), shares.data() + first[bin + 1]) - shares.data()));
  const auto letters_of = [&](int word) { return word ? std::min(traits(word, kLetters), 12.f) : 0; };
  const auto surroundings = [&](int s, int bin) {
    Surroundings near{neighbours(&labels[s * bins], bins, bin)};
    for (int at = bin - 4; at <= bin + 4; ++at) {
      const bool is_inside = at >= 0 && at < bins;
      const int word = is_inside ? labels[s * bins + at] : 0, distance = std::abs(at - bin);
      if (distance < 2) near.letters += letters_of(word);
      if (distance) near.support += (is_inside ? support[s * (bins + 2) + at + 1] : 1) / 8;
      if (distance && distance < 4 && is_inside) near.lacks += !word && leaders[at], near.adds += word && !leaders[at];
    }
    return near;
  };

  const Elsewhere elsewhere{sentences, voters, ids, phrases, counts, hypotheses, corpus_words};
  std::vector<float> table(count * kFeatures);
  for (int bin = 0; bin < bins; ++bin) {
    const int begin = first[bin], end = first[bin + 1];
    if (end - begin == 1) continue;  // Nothing is to be decided.
    const auto [far_before, before, after, far_after] = neighbours(leaders.data(), bins, bin);
    std::vector<Surroundings> nearby;
    for (int s = 0; s < rows; ++s) nearby.push_back(surroundings(s, bin));
    std::vector<std::vector<int64_t>> pairs;
    for (int arc = begin; arc < end; ++arc)
      pairs.push_back(letter_pairs(letters.data() + spelled[word_of(arc)], spelled[word_of(arc) + 1] - spelled[word_of(arc)]));
    for (int arc = begin; arc < end; ++arc) {
      const int word = word_of(arc);
      double f[kFeatures] = {};
      for (int s = 0; s < rows; ++s) {
        const int own = labels[s * bins + bin];
        const double weight = voters(s, kWeight), centrality = voters(s, kCentrality), *around = &support[s * (bins + 2) + bin];
        const Surroundings& near = nearby[s];
        const bool is_beside = word && (near.words[1] == word || near.words[2] == word);
        // Among the writers, and among them less among all.
        const double part = own == word ? weight / shares(arc) : 0, lead = part - weight;
        f[kAgreementNearby] += weight * (2 * near.support - 1), f[kWritersNearby] += 3 * lead * near.support;
        f[kAgreementBefore] += weight * (2 * around[0] - 1), f[kAgreementAfter] += weight * (2 * around[2] - 1);
        f[kMoreLetters] += lead * letters_of(own) / 4, f[kMoreLettersAround] += lead * near.letters / 3;
        if (!own) f[kNullsLack] += weight * near.lacks / 2;
        if (own != word) {
          f[kOthersHaveItNear] += 2 * weight * is_beside;
          f[kOthersLean] += 2 * weight * leanings(s, word), f[kRivalsLean] += 2 * weight * leanings(s, own);
          continue;
        }
        f[kWritersRepeat] += part * is_beside;
        f[kWritersRepeatFar] += part * (word && (near.words[0] == word || near.words[3] == word));
        f[kBestBefore] = std::max(f[kBestBefore], around[0]), f[kBestAfter] = std::max(f[kBestAfter], around[2]);
        f[kWritersLack] += part * near.lacks / 2, f[kWritersAdd] += part * near.adds / 2;
        f[kWritersLean] += part * leanings(s, word), f[kVerbatimShare] += 3 * (voters(s, kVerbatim) - weight);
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
      f[kNeighboursMeet] = elsewhere.likelihood(before, after);
      if (word) {
        f[kFollows] = elsewhere.likelihood(before, word), f[kPrecedes] = elsewhere.likelihood(word, after);
        f[kRepeatsLast] = word == before, f[kRepeatsNext] = word == after, f[kRepeatsFar] = word == far_before || word == far_after;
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
