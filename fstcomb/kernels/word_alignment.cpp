// IBM Model 1 and the diagonal Model 2 of Dyer, Chahuneau and Smith (2013), in both directions.
#include <array>
#include <cmath>

#include "arrays.hpp"
#include "trie.hpp"

namespace {

constexpr float kNullShare = 0.08f, kTension = 4.0f, kFloor = 1e-12f;

// Direction 0 explains each target word by a source word, and direction 1 the reverse.
class Aligner {
 public:
  Aligner(Ragged source, Ragged target, int words) : sides_{source, target}, words_(words) {
    for (auto& nulls : nulls_) nulls.assign(words, {});
  }

  // One round of EM. Counting the product of the two posteriors makes the directions agree
  // (Liang, Taskar and Klein 2006).
  void train(bool diagonal) {
    for (int n = 0; n < sides_[0].count; ++n) {
      if (!expect(n, diagonal)) continue;
      std::array<std::vector<float>, 2> linked{std::vector<float>(columns_),
                                               std::vector<float>(rows_)};
      for (int i = 0, at = 0; i < rows_; ++i)
        for (int j = 0; j < columns_; ++j, ++at) {
          const float both = posteriors_[0][at] * posteriors_[1][at];
          for (int d : {0, 1}) {
            const float count = diagonal ? both : posteriors_[d][at];
            pairs_[cells_[at]][d].count += count;
            linked[d][d ? i : j] += count;
          }
        }
      for (int d : {0, 1})
        for (size_t k = 0; k < linked[d].size(); ++k)
          nulls_[d][sides_[1 - d][n][k]].count += std::max(0.0f, 1 - linked[d][k]);
    }
    for (int d : {0, 1}) {
      std::vector<double> totals(words_, kFloor);
      double null_total = kFloor;
      const auto given = [&](int32_t p) { return d ? ids_.keys[p].word : ids_.keys[p].prefix; };
      for (int32_t p = 1; p < ids_.size(); ++p) totals[given(p)] += pairs_[p][d].count;
      for (int32_t p = 1; p < ids_.size(); ++p) pairs_[p][d].update(totals[given(p)]);
      for (const Parameter& null : nulls_[d]) null_total += null.count;
      for (Parameter& null : nulls_[d]) null.update(null_total);
    }
  }

  // Appends each explained word's likeliest partner, or -1 for the null word.
  void viterbi(int n, bool diagonal, std::array<std::vector<int32_t>, 2>& partners) {
    expect(n, diagonal);
    for (int d : {0, 1})
      for (int k = 0; k < (d ? rows_ : columns_); ++k) {
        float best = 0, null = 1;
        int partner = -1;
        for (int other = 0; other < (d ? columns_ : rows_); ++other) {
          const float posterior = posteriors_[d][cell(d, k, other)];
          null -= posterior;
          if (posterior > best) best = posterior, partner = other;
        }
        partners[d].push_back(best > null ? partner : -1);
      }
  }

 private:
  struct Parameter {
    float probability = 1, count = 0;
    void update(double total) { probability = std::max<float>(count / total, kFloor), count = 0; }
  };
  std::array<Ragged, 2> sides_;
  int words_, rows_ = 0, columns_ = 0;
  Trie ids_;
  std::vector<std::array<Parameter, 2>> pairs_;
  std::array<std::vector<Parameter>, 2> nulls_;
  std::vector<int32_t> cells_;
  std::vector<float> nearness_;
  std::array<std::vector<float>, 2> posteriors_;

  int cell(int d, int k, int other) const {
    return d ? k * columns_ + other : other * columns_ + k;
  }

  bool expect(int n, bool diagonal) {
    rows_ = sides_[0].length(n), columns_ = sides_[1].length(n);
    cells_.clear(), nearness_.clear();
    for (int i = 0; i < rows_; ++i)
      for (int j = 0; j < columns_; ++j)
        cells_.push_back(ids_.add(sides_[0][n][i], sides_[1][n][j]));
    for (int i = 0; i < rows_; ++i)  // A loop of its own, so that the look-ups above overlap.
      for (int j = 0; j < columns_; ++j) {
        const float distance = std::abs((i + 0.5f) / rows_ - (j + 0.5f) / columns_);
        nearness_.push_back(diagonal ? std::exp(-kTension * distance) : 1);
      }
    if (cells_.empty()) return false;
    pairs_.resize(ids_.size());
    for (int d : {0, 1}) {
      std::vector<float>& posterior = posteriors_[d];
      posterior.resize(cells_.size());
      const int others = d ? columns_ : rows_;
      for (int k = 0; k < (d ? rows_ : columns_); ++k) {
        float prior = 0, total = 0;
        for (int other = 0; other < others; ++other) {
          const int at = cell(d, k, other);
          prior += nearness_[at];
          total += posterior[at] = nearness_[at] * pairs_[cells_[at]][d].probability;
        }
        total += prior * kNullShare / (1 - kNullShare) * nulls_[d][sides_[1 - d][n][k]].probability;
        for (int other = 0; other < others; ++other) posterior[cell(d, k, other)] /= total;
      }
    }
    return true;
  }
};

nb::tuple align(Vector<int32_t> source, Vector<int32_t> source_offsets, Vector<int32_t> target,
                Vector<int32_t> target_offsets, int words, int model1_rounds, int model2_rounds) {
  const Ragged upper(source, source_offsets), lower(target, target_offsets);
  require(upper.count == lower.count, "the sides must have equally many sentences");
  Aligner aligner(upper, lower, words);
  for (int round = 0; round < model1_rounds + model2_rounds; ++round) {
    aligner.train(round >= model1_rounds);
    if (PyErr_CheckSignals()) throw nb::python_error();
  }
  std::array<std::vector<int32_t>, 2> partners;
  for (int n = 0; n < upper.count; ++n) aligner.viterbi(n, model2_rounds > 0, partners);
  return nb::make_tuple(to_numpy(std::move(partners[0])), to_numpy(std::move(partners[1])));
}

}  // namespace

NB_MODULE(word_alignment, module) { module.def("align", &align); }
