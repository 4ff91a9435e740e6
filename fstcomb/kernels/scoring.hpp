// The log-linear model, and the one language-model step of every decoder.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "language_model.hpp"
#include "rule_index.hpp"

enum class Style { kMonotone, kPhrase, kBtg, kHiero };

struct Settings {
  Style style;
  int window, beam, table_limit;
  float threshold;
  bool trees;  // Hiero's search, fitted to many labels and to rules with more than two gaps.
};

constexpr int kLongestHistory = 9;

// All that a partial translation's neighbours need to know of it (Heafield et al. 2011).
struct Boundary {
  std::array<int32_t, kLongestHistory> left;  // The first words, whose scores await their history.
  int16_t length = 0;
  bool closed = false;   // Whether the words after those are out of that history's reach.
  float left_score = 0;  // The guess that stands for their scores meanwhile.
  int32_t right = 0;     // The language model's state at the end.
  int32_t last = -1;     // The last word, if the orientation model asks for it.
};

// Words from 0 are the store's. After them comes a number for each position of the sentence,
// which stands for the unknown word there, and then one for each new word of the given phrases.
class Scorer {
 public:
  RuleIndex rules;
  const Settings settings;
  const std::vector<float> weights;

  Scorer(RuleIndex index, Settings chosen, std::vector<float> feature_weights, int words,
         int lm_order, nb::callable lm_word, Matrix<float> orientation, float bias)
      : rules(std::move(index)),
        settings(chosen),
        weights(std::move(feature_weights)),
        words_(words),
        history_(lm_order - 1),
        lm_word_(lm_word),
        lm_words_(words, kNotAsked),
        orientation_(orientation),
        bias_(bias) {
    require(weights.size() >= kOwnFeatures + rules.scores.shape(1), "each feature needs a weight");
    require(history_ <= kLongestHistory, "the language model's order is too high");
    require(settings.style != Style::kPhrase || settings.window < 32, "the window is too wide");
    require(std::min({settings.window, settings.beam, settings.table_limit}) > 0,
            "limits must be positive");
  }

  void begin_sentence(nb::handle walker, const Vector<int32_t>& source,
                      const Vector<int32_t>& lm_words, const float* given_features) {
    if (!walker.is(walker_)) {
      walker_ = nb::borrow(walker), lm_.emplace(walker);
      steps_.assign(kCachedSteps, {});
    }
    rules.trim();
    source_ = source.data(), given_features_ = given_features;
    lm_words_.resize(words_);
    lm_words_.insert(lm_words_.end(), lm_words.data(), lm_words.data() + lm_words.size());
  }

  const int32_t& source(int position) const { return source_[position]; }
  const std::vector<Option>& options(int32_t node) {
    return rules.options(node, [&](auto& all) { rank(all); });
  }
  Option copy(int position) const { return priced({Option::kCopied, &source(position), 1}); }

  // Visits what an option adds to the features, but for those that depend on its context.
  template <typename Visit>
  void each_feature(const Option& option, Visit visit) const {
    if (option.kind == Option::kJoin) return;
    visit(kRules, option.kind != Option::kVirtual);
    visit(kWords, std::count_if(option.target, option.target + option.length,
                                [](int32_t s) { return s >= 0; }));
    if (option.kind == Option::kCopied) visit(kUnknown, 1);
    if (option.kind == Option::kStored)
      for (size_t f = 0; f < rules.scores.shape(1); ++f)
        visit(kOwnFeatures + f, rules.scores(option.number, f));
    if (option.kind == Option::kGiven)
      for (size_t f = 0; f < weights.size(); ++f)
        visit(f, given_features_[option.number * weights.size() + f]);
  }

  // Prices the options of one source side, and keeps the most promising, best first.
  void rank(std::vector<Option>& options) {
    for (Option& option : options) {
      option = priced(option);
      if (settings.style != Style::kHiero) option.label = 0;
      int32_t state = 0;
      for (const int32_t* symbol = option.target; symbol != option.target + option.length;
           ++symbol) {
        const auto next =
            *symbol < 0 ? LanguageModel::Step{0, 0} : lm_->step(state, lm_word(*symbol));
        option.estimate += weights[kLm] * next.cost, state = next.state;
      }
    }
    const auto kept = options.begin() + std::min<size_t>(options.size(), settings.table_limit);
    std::partial_sort(options.begin(), kept, options.end(), [](const Option& a, const Option& b) {
      return std::pair(a.estimate, a.number) < std::pair(b.estimate, b.number);
    });
    options = std::vector<Option>(options.begin(), kept);
  }

  Boundary opening(bool begins_sentence) const {
    return {{}, 0, true, 0, begins_sentence ? lm_->start() : 0};
  }
  float closing(const Boundary& boundary) const { return -lm_->final_cost(boundary.right); }

  // Both return what they add to the log probability.
  float append(Boundary& boundary, int32_t word) {
    if (settings.style == Style::kBtg) boundary.last = word;
    return step(boundary, lm_word(word));
  }
  float append(Boundary& boundary, const Boundary& part) {
    if (!boundary.length && !boundary.closed) return boundary = part, 0.0f;
    float score = -part.left_score;
    for (int k = 0; k < part.length; ++k) score += step(boundary, part.left[k]);
    if (part.closed) boundary.right = part.right, boundary.closed = true;
    if (part.last >= 0) boundary.last = part.last;
    return score;
  }

  // The log probability of a join, given where the two blocks' last source words are.
  float orientation(int left_end, int right_end, const Boundary& left, const Boundary& right,
                    bool inverted) const {
    float odds = bias_;
    int slot = 0;
    for (const int32_t word : {source(left_end), source(right_end), left.last, right.last}) {
      if (size_t(word) < orientation_.shape(0)) odds += orientation_(word, slot);
      ++slot;
    }
    return -std::log1p(std::exp(inverted ? -odds : odds));
  }

 private:
  static constexpr int32_t kNotAsked = -2;
  static constexpr size_t kCachedSteps = 1 << 15;
  struct CachedStep {
    int32_t state = -1, word = -1;
    LanguageModel::Step next = {};
    bool listed = false;
  };
  int words_, history_;
  nb::callable lm_word_;
  std::vector<int32_t> lm_words_;
  Matrix<float> orientation_;
  float bias_;
  nb::object walker_;
  std::optional<LanguageModel> lm_;
  std::vector<CachedStep> steps_;
  const int32_t* source_ = nullptr;
  const float* given_features_ = nullptr;

  Option priced(Option option) const {
    each_feature(option,
                 [&](int feature, float value) { option.cost -= weights[feature] * value; });
    option.estimate = option.cost;
    return option;
  }

  int32_t lm_word(int32_t word) {
    if (lm_words_.at(word) == kNotAsked) lm_words_[word] = nb::cast<int32_t>(lm_word_(word));
    return lm_words_[word];
  }

  float step(Boundary& boundary, int32_t word) {
    CachedStep& cached = steps_[hash_pair(boundary.right, word) % kCachedSteps];
    if (cached.state != boundary.right || cached.word != word)
      cached = {boundary.right, word, lm_->step(boundary.right, word),
                lm_->lists(boundary.right, word)};
    boundary.right = cached.next.state;
    if (!boundary.closed) {
      boundary.left[boundary.length++] = word;
      boundary.left_score -= cached.next.cost;
      // If the model lacks this n-gram, it lacks every longer one that ends in it.
      boundary.closed = !cached.listed || boundary.length >= history_;
    }
    return -cached.next.cost;
  }
};
