// Incremental alignment of confusion networks (Xu, Cao and Karakos 2011, section 2).
#include <cmath>
#include <limits>
#include <numeric>

#include "arrays.hpp"
#include "inversions.hpp"
#include "shifts.hpp"

namespace {

enum Reordering { kMonotone, kShifts, kInversions };
constexpr float kFarthestApart = 0.75f;  // Seconds between two words that may share a bin.

struct Costs {
  int64_t deletion, insertion, substitution, shift;
};

struct Inputs {
  Ragged bins;  // Of word labels.
  const int32_t *counts, *first_bin, *sizes;
  const float* times;  // A start and an end for each bin, or null.
  std::vector<std::vector<std::pair<int, int64_t>>> alike;  // By word: other words, and savings.
  Costs costs;
  Reordering reordering;
};

// A network as it grows. Its bins keep the number that they were made with.
class Network {
 public:
  int64_t scaled_cost = 0;  // Of the last alignment, times the sizes of both networks.

  explicit Network(const Inputs& inputs) : in_(inputs), postings_(inputs.alike.size()) {}

  void clear() {
    for (auto& posting : postings_) posting.clear();
    bins_.clear(), sequence_.clear(), size_ = 0;
  }

  // Aligns an input to the network and notes each of its bins' number. Merges it unless `probe`.
  void add(int input, int32_t* placement, bool probe) {
    const int first = in_.first_bin[input], rows = in_.first_bin[input + 1] - first;
    const Costs& costs = in_.costs;
    const double largest = 2.0 * (costs.deletion + costs.insertion + costs.substitution) * size_ *
                           in_.sizes[input] * (rows + 1);
    std::vector<int> order(rows);
    std::iota(order.begin(), order.end(), 0);
    const std::vector<int> link = largest < std::numeric_limits<int32_t>::max()
                                      ? align<int32_t>(input, order)
                                      : align<int64_t>(input, order);
    if (probe) {
      for (int row = 0; row < rows; ++row) placement[first + row] = link[row] < 0 ? -1 : sequence_[link[row]];
      return;
    }
    std::vector<int> merged;
    size_t column = 0;
    for (const int row : order) {
      // An inserted bin follows the last linked one, or takes its place in time.
      while (column < sequence_.size() &&
             (link[row] >= 0 ? static_cast<int>(column) <= link[row] : ends_before(column, first + row, link)))
        merged.push_back(sequence_[column++]);
      if (link[row] < 0) merged.push_back(static_cast<int>(bins_.size())), bins_.emplace_back();
      pour(first + row, placement[first + row] = merged.back());
    }
    merged.insert(merged.end(), sequence_.begin() + column, sequence_.end());
    sequence_.swap(merged);
    for (size_t c = 0; c < sequence_.size(); ++c) bins_[sequence_[c]].column = static_cast<int>(c);
    size_ += in_.sizes[input];
  }

  int column_of(int bin) const { return bins_[bin].column; }

 private:
  struct Bin {
    int column = 0, words = 0;
    float start = NAN, end = NAN;
  };
  struct Posting {
    int bin, count;
  };
  const Inputs& in_;
  std::vector<std::vector<Posting>> postings_;  // By word.
  std::vector<Bin> bins_;
  std::vector<int> sequence_;
  int64_t size_ = 0;

  bool ends_before(size_t column, int input_bin, const std::vector<int>& link) const {
    return in_.times && bins_[sequence_[column]].start < in_.times[2 * input_bin] &&
           std::find(link.begin(), link.end(), static_cast<int>(column)) == link.end();
  }

  void pour(int input_bin, int bin) {
    for (int entry = in_.bins.offsets[input_bin]; entry < in_.bins.offsets[input_bin + 1]; ++entry) {
      auto& posting = postings_[in_.bins.values[entry]];
      const auto held = std::find_if(posting.begin(), posting.end(), [&](auto& p) { return p.bin == bin; });
      if (held == posting.end()) posting.push_back({bin, in_.counts[entry]});
      else held->count += in_.counts[entry];
      bins_[bin].words += in_.counts[entry];
    }
    if (in_.times) {
      bins_[bin].start = std::fmin(bins_[bin].start, in_.times[2 * input_bin]);
      bins_[bin].end = std::fmax(bins_[bin].end, in_.times[2 * input_bin + 1]);
    }
  }

  template <typename Gain>
  std::vector<int> align(int input, std::vector<int>& order) {
    static thread_local Problem<Gain> problem;
    static thread_local Grid<Gain> best;
    const int64_t unlinked = pose(input, problem);
    int moves = 0;
    if (in_.reordering == kShifts) moves = shift_blocks(problem, order, best);
    else if (in_.reordering == kInversions) moves = invert_blocks(problem, order, best);
    else fill(problem, order, 0, best);
    scaled_cost = unlinked - best[best.rows - 1][best.columns - 1] + moves * problem.shift_cost;
    return trace(order, best);
  }

  // Fills in the gains, and returns the cost of linking nothing.
  template <typename Gain>
  int64_t pose(int input, Problem<Gain>& problem) const {
    const Costs& costs = in_.costs;
    const int first = in_.first_bin[input], rows = in_.first_bin[input + 1] - first;
    const int columns = static_cast<int>(sequence_.size());
    problem.gain.resize(rows, columns);
    if (static_cast<int>(problem.matches.size()) < rows) problem.matches.resize(rows);
    problem.mostly_null.resize(columns);
    problem.shift_cost = costs.shift * size_ * in_.sizes[input];
    int64_t unlinked = 0;
    std::vector<Gain> unlike(columns);
    for (int c = 0; c < columns; ++c) {
      const int words = bins_[sequence_[c]].words;
      unlike[c] = static_cast<Gain>((costs.deletion + costs.insertion - costs.substitution) * words);
      problem.mostly_null[c] = 2 * words <= size_;
      unlinked += costs.deletion * words * in_.sizes[input];
    }
    for (int row = 0; row < rows; ++row) {
      const int begin = in_.bins.offsets[first + row], end = in_.bins.offsets[first + row + 1];
      const int words = std::accumulate(in_.counts + begin, in_.counts + end, 0);
      unlinked += costs.insertion * words * size_;
      Gain* gain = problem.gain[row];
      for (int c = 0; c < columns; ++c) gain[c] = unlike[c] * words;
      auto& matches = problem.matches[row];
      matches.clear();
      for (int entry = begin; entry < end; ++entry) {
        const auto credit = [&](int word, int64_t saving) {
          for (const Posting& posting : postings_[word]) {
            matches.push_back(bins_[posting.bin].column);
            gain[matches.back()] += static_cast<Gain>(saving * posting.count * in_.counts[entry]);
          }
        };
        credit(in_.bins.values[entry], costs.substitution);
        for (const auto& [word, saving] : in_.alike[in_.bins.values[entry]]) credit(word, saving);
      }
      std::sort(matches.begin(), matches.end());
      matches.erase(std::unique(matches.begin(), matches.end()), matches.end());
      if (in_.times) weigh_times(in_.times + 2 * (first + row), words, gain);
    }
    return unlinked;
  }

  // Bins with no time in common gain half as much, and cannot link from far apart.
  template <typename Gain>
  void weigh_times(const float* span, int words, Gain* gain) const {
    for (const int number : sequence_) {
      const Bin& bin = bins_[number];
      if (std::isnan(bin.start) || std::isnan(span[0])) continue;
      const float common = std::min(bin.end, span[1]) - std::max(bin.start, span[0]);
      const float whole = std::max(bin.end, span[1]) - std::min(bin.start, span[0]);
      const double overlap = common > 0 ? common / whole : 0;
      const double weighed = (1 + overlap) * gain[bin.column] + overlap * in_.costs.deletion * bin.words * words;
      gain[bin.column] = common < -kFarthestApart ? -1 : static_cast<Gain>(weighed / 2);
    }
  }
};

nb::tuple align(Vector<int32_t> words, Vector<int32_t> counts, Vector<int32_t> first_word,
                Vector<int32_t> first_bin, Vector<int32_t> sizes, Matrix<float> times,
                Matrix<int32_t> orders, Matrix<int32_t> alike, Vector<int32_t> costs, int reordering,
                bool probe) {
  Inputs in{Ragged(words, first_word), counts.data(), first_bin.data(), sizes.data(),
            times.size() ? times.data() : nullptr, {}, {costs(0), costs(1), costs(2), costs(3)},
            static_cast<Reordering>(reordering)};
  const size_t bins = in.bins.count;
  require(counts.size() == words.size() && first_bin.size() == sizes.size() + 1 &&
              first_bin(sizes.size()) == in.bins.count && (!in.times || times.size() == 2 * bins),
          "the networks' arrays differ in size");
  in.alike.resize(1 + std::accumulate(words.data(), words.data() + words.size(), 0,
                                      [](int a, int b) { return std::max(a, b); }));
  for (size_t pair = 0; pair < alike.shape(0); ++pair) {
    const int a = alike(pair, 0), b = alike(pair, 1);
    const int64_t saving = in.costs.substitution - alike(pair, 2);
    if (saving > 0 && std::max(a, b) < static_cast<int>(in.alike.size()))
      in.alike[a].emplace_back(b, saving), in.alike[b].emplace_back(a, saving);
  }

  std::vector<int32_t> placements(orders.shape(0) * bins, -1);
  std::vector<int64_t> last_costs;
  Network network(in);
  for (size_t o = 0; o < orders.shape(0); ++o) {
    int32_t* placement = placements.data() + o * bins;
    network.clear();
    for (size_t step = 0; step < orders.shape(1); ++step) {
      require(static_cast<size_t>(orders(o, step)) < sizes.size(), "an order names no network");
      network.add(orders(o, step), placement, probe && step > 0);
    }
    for (size_t bin = 0; bin < bins; ++bin)
      if (placement[bin] >= 0) placement[bin] = network.column_of(placement[bin]);
    last_costs.push_back(network.scaled_cost);
  }
  return nb::make_tuple(to_numpy(std::move(placements), {orders.shape(0), bins}),
                        to_numpy(std::move(last_costs)));
}

}  // namespace

NB_MODULE(networks, module) { module.def("align", &align); }
