// Tree rules as records laid end to end in one array, which may be cut up and kept on disk.
#pragma once

#include <array>
#include <cstring>

#include "arrays.hpp"
#include "interning.hpp"

using Symbols = std::vector<int32_t>;

// A source and a target are spelled as in the rule store. A shape lists a tree's nodes top down,
// each as 3 * label + number of children; its leaves are the target's symbols.
enum Part { kSource, kTarget, kLinks, kShape, kParts };

// What rules may have in common. Bare keys leave the labels out.
enum class Key { kRule, kBareRule, kBareSource, kTarget, kBareTarget };

enum Score {
  kBareGivenTarget,
  kSourceWeight,
  kBareGivenSource,
  kTargetWeight,
  kGivenRoot,
  kGivenSource,
  kGivenTarget,
  kScores
};

// The head of a record. Its parts follow it.
struct Record {
  std::array<int32_t, kParts + 1> bounds;
  int32_t label;
  uint32_t parsers;  // A bit for each one that gave it.
  float count;
  float bare_count;  // Its share in the count of its bare rule, which a tree gives only once.
  std::array<float, kScores> scores;

  const int32_t* begin(int part) const {
    return reinterpret_cast<const int32_t*>(this + 1) + bounds[part];
  }
  const int32_t* end(int part) const { return begin(part + 1); }
  float lexical() const { return scores[kSourceWeight] + scores[kTargetWeight]; }

  void append_to(Symbols& records) const {
    records.insert(records.end(), reinterpret_cast<const int32_t*>(this), end(kShape));
  }

  const Symbols& key(Key kind, Symbols& key) const {
    const bool labelled = kind == Key::kRule || kind == Key::kTarget;
    const bool whole = kind == Key::kRule || kind == Key::kBareRule;
    key.assign({labelled ? label : 0, whole ? bounds[kTarget] : 0});
    if (whole || kind == Key::kBareSource)
      for (const int32_t* at = begin(kSource); at != end(kSource); ++at)
        key.push_back(labelled ? *at : std::max(*at, -1));
    if (kind != Key::kBareSource)
      for (const int32_t* at = begin(kTarget); at != end(kTarget); ++at)
        key.push_back(*at >= 0 || whole ? *at : labelled ? gap(-1 - *at) : -1);
    return key;
  }

 private:
  int32_t gap(int number) const {
    return *std::find_if(begin(kSource), end(kSource),
                         [&](int32_t s) { return s < 0 && !number--; });
  }
};

inline constexpr size_t kHead = sizeof(Record) / sizeof(int32_t);

inline Record& record_at(Symbols& records, size_t at) {
  return *reinterpret_cast<Record*>(&records[at]);
}

inline std::vector<const Record*> listed(const Vector<int32_t>& records) {
  std::vector<const Record*> found;
  const int32_t *at = records.data(), *end = at + records.size();
  for (; end - at >= static_cast<ptrdiff_t>(kHead); at = found.back()->end(kShape))
    found.push_back(reinterpret_cast<const Record*>(at));
  require(at == end, "the records are cut short");
  return found;
}
