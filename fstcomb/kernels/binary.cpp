// OpenFst's binary vector format, the quick way into and out of pynini.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <string>

#include "arrays.hpp"

namespace {

constexpr int32_t kMagic = 2125659606, kVersion = 2;
constexpr uint64_t kExpandedAndMutable = 0x3, kInputSorted = 0x10000000;

struct Arc {
  int32_t input, output;
  float cost;
  int32_t target;
};

template <typename T>
void put(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void put_name(std::string& bytes, const std::string& name) {
  put(bytes, static_cast<int32_t>(name.size()));
  bytes += name;
}

nb::bytes encode(Matrix<int32_t> arcs, Vector<float> costs, Vector<float> finals) {
  require(arcs.shape(1) == 4 && arcs.shape(0) == costs.size(), "each arc needs 4 fields and a cost");
  const int64_t states = finals.size();
  std::vector<size_t> first(states + 2);
  for (size_t a = 0; a < costs.size(); ++a) {
    require(std::min(arcs(a, 0), arcs(a, 1)) >= 0 && std::max(arcs(a, 0), arcs(a, 1)) < states,
            "an arc names a state that does not exist");
    ++first[arcs(a, 0) + 2];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<Arc> grouped(costs.size());
  for (size_t a = 0; a < costs.size(); ++a)
    grouped[first[arcs(a, 0) + 1]++] = {arcs(a, 2), arcs(a, 3), costs(a), arcs(a, 1)};

  std::string bytes;
  bytes.reserve(66 + 12 * states + sizeof(Arc) * grouped.size());
  put(bytes, kMagic);
  put_name(bytes, "vector");
  put_name(bytes, "standard");
  put(bytes, kVersion);
  put(bytes, int32_t{0});
  put(bytes, kExpandedAndMutable | kInputSorted);
  put(bytes, int64_t{states ? 0 : -1});
  put(bytes, states);
  put(bytes, static_cast<int64_t>(grouped.size()));
  const auto by_input = [](const Arc& a, const Arc& b) { return a.input < b.input; };
  for (int64_t state = 0; state < states; ++state) {
    Arc *begin = grouped.data() + first[state], *end = grouped.data() + first[state + 1];
    if (!std::is_sorted(begin, end, by_input)) std::stable_sort(begin, end, by_input);
    put(bytes, finals(state));
    put(bytes, static_cast<int64_t>(end - begin));
    bytes.append(reinterpret_cast<const char*>(begin), (end - begin) * sizeof(Arc));
  }
  return nb::bytes(bytes.data(), bytes.size());
}

// An FST as OpenFst wrote it, without symbol tables.
class Parsed {
 public:
  int32_t start;
  std::vector<float> finals;
  std::vector<size_t> first{0};
  std::vector<Arc> arcs;

  explicit Parsed(const nb::bytes& bytes) : at_(bytes.c_str()), end_(at_ + bytes.size()) {
    require(take<int32_t>() == kMagic, "not an FST");
    skip(take<int32_t>());
    skip(take<int32_t>());
    require(take<int32_t>() == kVersion && take<int32_t>() == 0, "not a bare vector FST");
    take<uint64_t>();
    start = static_cast<int32_t>(take<int64_t>());
    const int64_t states = take<int64_t>();
    require(start < states, "the start state does not exist");
    take<int64_t>();
    for (int64_t state = 0; state < states; ++state) {
      finals.push_back(take<float>());
      for (int64_t left = take<int64_t>(); left > 0; --left) arcs.push_back(take<Arc>());
      first.push_back(arcs.size());
    }
  }

 private:
  const char *at_, *end_;

  void skip(size_t size) {
    require(size <= static_cast<size_t>(end_ - at_), "the FST is cut short");
    at_ += size;
  }
  template <typename T>
  T take() {
    T value;
    skip(sizeof value);
    std::memcpy(&value, at_ - sizeof value, sizeof value);
    return value;
  }
};

nb::tuple decode(nb::bytes bytes) {
  Parsed fst(bytes);
  const auto renumber = [&](int32_t s) { return s == fst.start ? 0 : s == 0 ? fst.start : s; };
  std::vector<int32_t> arcs;
  std::vector<float> costs, finals;
  for (int32_t state = 0; fst.start >= 0 && state < static_cast<int32_t>(fst.finals.size()); ++state) {
    const int32_t old = renumber(state);
    finals.push_back(fst.finals[old]);
    for (size_t a = fst.first[old]; a < fst.first[old + 1]; ++a) {
      const Arc& arc = fst.arcs[a];
      arcs.insert(arcs.end(), {state, renumber(arc.target), arc.input, arc.output});
      costs.push_back(arc.cost);
    }
  }
  const size_t count = costs.size();
  return nb::make_tuple(to_numpy(std::move(arcs), {count, 4}), to_numpy(std::move(costs)),
                        to_numpy(std::move(finals)));
}

nb::tuple list_paths(nb::bytes bytes, bool output_side) {
  Parsed fst(bytes);
  struct Visit {
    Arc arc;
    size_t depth;
    double cost;
  };
  std::vector<int32_t> labels, offsets{0}, prefix;
  std::vector<double> costs;
  std::vector<Visit> stack;
  if (fst.start >= 0) stack.push_back({{0, 0, 0, fst.start}, 0, 0});
  while (!stack.empty()) {
    const Visit visit = stack.back();
    stack.pop_back();
    prefix.resize(visit.depth);
    if (const int32_t label = output_side ? visit.arc.output : visit.arc.input) prefix.push_back(label);
    const int32_t state = visit.arc.target;
    if (std::isfinite(fst.finals[state])) {
      labels.insert(labels.end(), prefix.begin(), prefix.end());
      offsets.push_back(static_cast<int32_t>(labels.size()));
      costs.push_back(visit.cost + fst.finals[state]);
    }
    for (size_t a = fst.first[state + 1]; a-- > fst.first[state];)
      stack.push_back({fst.arcs[a], prefix.size(), visit.cost + fst.arcs[a].cost});
  }
  return nb::make_tuple(to_numpy(std::move(labels)), to_numpy(std::move(offsets)),
                        to_numpy(std::move(costs)));
}

}  // namespace

NB_MODULE(binary, module) {
  module.def("encode", &encode);
  module.def("decode", &decode);
  module.def("list_paths", &list_paths);
}
