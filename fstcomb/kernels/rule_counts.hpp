// From the records of single pairs to a rule store, one bucket of records at a time.
#pragma once

#include <cmath>

#include "rule_records.hpp"

// Sets a score of each record to the log share that its part has in its whole.
inline void set_shares(std::vector<Record*>& rules, Score score, Key part, Key whole) {
  const float Record::* count = part == Key::kRule ? &Record::count : &Record::bare_count;
  Symbols key;
  const auto totals = [&](Key kind) {
    Interner groups;
    std::vector<int32_t> numbers;
    std::vector<double> sums, found;
    for (const Record* rule : rules) {
      numbers.push_back(kind == Key::kRule ? numbers.size() : groups(rule->key(kind, key)));
      sums.resize(std::max<size_t>(sums.size(), numbers.back() + 1));
      sums[numbers.back()] += rule->*count;
    }
    for (int32_t number : numbers) found.push_back(sums[number]);
    return found;
  };
  const std::vector<double> above = totals(part), below = totals(whole);
  for (size_t n = 0; n < rules.size(); ++n) rules[n]->scores[score] = std::log(above[n] / below[n]);
}

class RuleCounter {
 public:
  // Takes all the records with some bare targets, and leaves one for each rule.
  Output<int32_t> merged(Vector<int32_t> records) {
    struct Total {
      const Record* best;  // Of a rule's instances, that with the highest lexical weights stands.
      double count = 0, bare_count = 0;
      uint32_t parsers = 0;
    };
    Interner numbers;
    Symbols key, output;
    std::vector<Total> totals;
    for (const Record* rule : listed(records)) {
      const size_t number = numbers(rule->key(Key::kRule, key));
      if (number == totals.size()) totals.push_back({rule});
      Total& total = totals[number];
      if (rule->lexical() > total.best->lexical()) total.best = rule;
      total.count += rule->count, total.bare_count += rule->bare_count;
      total.parsers |= rule->parsers;
    }
    output.reserve(records.size());  // So that the records stay where they are.
    std::vector<Record*> rules;
    for (const Total& total : totals) {
      Record& rule = *rules.emplace_back(copied(*total.best, output));
      rule.count = total.count, rule.bare_count = total.bare_count, rule.parsers = total.parsers;
      roots_.resize(std::max<size_t>(roots_.size(), rule.label + 1));
      roots_[rule.label] += rule.count;
    }
    set_shares(rules, kGivenTarget, Key::kRule, Key::kTarget);
    set_shares(rules, kBareGivenTarget, Key::kBareRule, Key::kBareTarget);
    return to_numpy(std::move(output));
  }

  // Takes all the rules with some bare sources, once every bucket has been merged.
  Output<int32_t> scored(Vector<int32_t> records) const {
    Symbols output;
    output.reserve(records.size());
    std::vector<Record*> rules;
    for (const Record* rule : listed(records))
      rules.emplace_back(copied(*rule, output))->scores[kGivenRoot] =
          std::log(rule->count / roots_.at(rule->label));
    set_shares(rules, kGivenSource, Key::kRule, Key::kBareSource);
    set_shares(rules, kBareGivenSource, Key::kBareRule, Key::kBareSource);
    return to_numpy(std::move(output));
  }

 private:
  std::vector<double> roots_;

  static Record* copied(const Record& rule, Symbols& output) {
    const size_t at = output.size();
    rule.append_to(output);
    return &record_at(output, at);
  }
};

// The fields of RuleArrays and then of RuleShapes.
inline nb::tuple stored(Vector<int32_t> records, int parsers) {
  std::vector<const Record*> rules = listed(records);
  std::sort(rules.begin(), rules.end(), [](const Record* a, const Record* b) {
    for (Part part : {kSource, kTarget})
      if (!std::equal(a->begin(part), a->end(part), b->begin(part), b->end(part)))
        return std::lexicographical_compare(a->begin(part), a->end(part), b->begin(part),
                                            b->end(part));
    return a->label < b->label;
  });
  std::array<Interner, kParts> parts;
  Symbols first{0}, rows, shapes;
  std::vector<float> scores;
  for (const Record* rule : rules) {
    const auto number = [&](Part part) { return parts[part](rule->begin(part), rule->end(part)); };
    first.resize(number(kSource) + 2);
    rows.insert(rows.end(), {rule->label, number(kTarget), number(kLinks)});
    shapes.push_back(number(kShape));
    first.back() = static_cast<int32_t>(shapes.size());
    scores.insert(scores.end(), rule->scores.begin(), rule->scores.end());
    scores.push_back(std::exp(-rule->count));
    scores.push_back(*std::max_element(rule->begin(kSource), rule->end(kSource)) < 0);
    for (int parser = 0; parser < parsers; ++parser) scores.push_back(rule->parsers >> parser & 1);
  }
  const auto values = [&](Part part) { return to_numpy(std::move(parts[part].values)); };
  const auto offsets = [&](Part part) { return to_numpy(std::move(parts[part].offsets)); };
  return nb::make_tuple(values(kSource), offsets(kSource), to_numpy(std::move(first)),
                        to_numpy(std::move(rows), {rules.size(), 3}),
                        to_numpy(std::move(scores), {rules.size(), size_t(kScores + 2 + parsers)}),
                        values(kTarget), offsets(kTarget), values(kLinks), offsets(kLinks),
                        to_numpy(std::move(shapes)), values(kShape), offsets(kShape));
}
