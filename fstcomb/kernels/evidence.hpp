// What is known about each n-gram of a segment: the features of its posterior.
#pragma once

#include <cmath>

#include "items.hpp"

// In the order of FEATURES in methods/network/evidence.py.
enum Feature {
  kShare, kLogShare, kCentralShare, kPlainShare, kLogPlainShare, kBestWriter, kWeakerPart,
  kStrongerPart, kShareOfPart, kRepeat, kOtherOccurrences, kExtendsLeft, kExtendsRight,
  kMeanWordShare, kLeastWordShare, kWordLength, kMarks, kDigits, kStartsWithMark, kEndsWithMark,
  kAgreement, kLogLength, kConcentration, kConstant, kFirstOrder, kFeatures = kFirstOrder + kOrder
};

// Adds each hypothesis's row of values to the row of every item that it holds.
inline void spread(const Items& index, const float* values, size_t width, float* sums) {
  for (size_t s = 0; s + 1 < index.held_offsets.size(); ++s) {
    const float* __restrict value = values + s * width;
    for (int at = index.held_offsets[s]; at < index.held_offsets[s + 1]; ++at) {
      float* __restrict sum = sums + index.held[at] * width;
      for (size_t v = 0; v < width; ++v) sum[v] += value[v];
    }
  }
}

// `votes` has each hypothesis's weighted and plain share; `words` each word's length, and whether
// it is a mark and whether a number.
inline Output<float> describe(const Items& index, Matrix<float> votes, Matrix<float> words, float concentration) {
  const auto &held = index.held, &offsets = index.held_offsets;
  const size_t count = index.items.size(), hypotheses = offsets.size() - 1;
  require(votes.shape(0) == hypotheses && votes.shape(1) == 2 && words.shape(1) == 3, "wrong shapes");
  std::vector<float> shares(2 * count), central(hypotheses), table(count * kFeatures);
  spread(index, votes.data(), 2, shares.data());
  const auto share = [&](int item) { return shares[2 * item]; };
  const auto row = [&](int item) { return table.data() + static_cast<size_t>(item) * kFeatures; };

  // A hypothesis's centrality is its expected F-measure against another, drawn by weight.
  float size = 0, agreement = 0, central_total = 1e-20f;
  for (size_t s = 0; s < hypotheses; ++s) size += votes(s, 0) * (offsets[s + 1] - offsets[s]);
  for (size_t s = 0; s < hypotheses; ++s) {
    for (int at = offsets[s]; at < offsets[s + 1]; ++at) central[s] += share(held[at]);
    central[s] *= 2 / (size + offsets[s + 1] - offsets[s]);
    agreement += votes(s, 0) * central[s];
    central_total += votes(s, 0) * central[s] * central[s];
  }
  for (size_t s = 0; s < hypotheses; ++s) {
    const float vote = votes(s, 0) * central[s] * central[s] / central_total;
    for (int at = offsets[s]; at < offsets[s + 1]; ++at) {
      float* f = row(held[at]);
      f[kCentralShare] += vote;
      f[kBestWriter] = std::max(f[kBestWriter], central[s] - agreement + 1);
    }
  }

  std::vector<float> occurrences(count);
  for (size_t i = 0; i < count; ++i) occurrences[index.items[i].first] += share(i);
  const float log_length = std::log(size / kOrder + 1) / 2 - 1.5f;
  for (size_t i = 0; i < count; ++i) {
    const Items::Item& item = index.items[i];
    require(static_cast<size_t>(item.word) < words.shape(0), "a word has no traits");
    float* f = row(i);
    f[kShare] = share(i), f[kLogShare] = std::log(share(i) + 0.01f) / 2 + 1;
    f[kPlainShare] = shares[2 * i + 1], f[kLogPlainShare] = std::log(f[kPlainShare] + 0.01f) / 2 + 1;
    f[kBestWriter] = 3 * (f[kBestWriter] - 1);
    f[kRepeat] = item.repeat > 0;
    f[kOtherOccurrences] = std::min(occurrences[item.first] - share(i), 3.f) / 2;
    f[kMeanWordShare] = f[kLeastWordShare] = share(item.repeat && item.order == 1 ? i : index.last_unigram(item.first));
    f[kWordLength] = std::min(words(item.word, 0), 12.f) / 6;
    f[kMarks] = f[kStartsWithMark] = f[kEndsWithMark] = words(item.word, 1);
    f[kDigits] = words(item.word, 2);
    f[kAgreement] = 2 * agreement - 1, f[kLogLength] = log_length;
    f[kConcentration] = 2 * concentration, f[kConstant] = f[kFirstOrder + item.order - 1] = 1;
    if (item.order == 1) continue;
    float *prefix = row(item.prefix), *suffix = row(item.suffix);
    f[kWeakerPart] = std::min(prefix[kShare], suffix[kShare]);
    f[kStrongerPart] = std::max(prefix[kShare], suffix[kShare]);
    f[kShareOfPart] = share(i) / std::max(f[kWeakerPart], share(i));
    for (const Feature mean : {kMeanWordShare, kWordLength, kMarks, kDigits})
      f[mean] = (f[mean] + prefix[mean] * (item.order - 1)) / item.order;
    f[kLeastWordShare] = std::min(f[kLeastWordShare], prefix[kLeastWordShare]);
    f[kStartsWithMark] = prefix[kStartsWithMark];
    prefix[kExtendsRight] = std::max(prefix[kExtendsRight], std::min(share(i) / prefix[kShare], 1.f));
    suffix[kExtendsLeft] = std::max(suffix[kExtendsLeft], std::min(share(i) / suffix[kShare], 1.f));
  }
  return to_numpy(std::move(table), {count, kFeatures});
}
