// NumPy arrays at the border of every kernel.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

namespace nb = nanobind;

template <typename T>
using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <typename T>
using Matrix = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
template <typename T>
using Output = nb::ndarray<nb::numpy, T>;

// Hands the values to NumPy without a copy.
template <typename T>
Output<T> to_numpy(std::vector<T> values, std::initializer_list<size_t> shape) {
  values.reserve(1);  // NumPy wants an address even for no values.
  auto* held = new std::vector<T>(std::move(values));
  nb::capsule owner(held, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return Output<T>(held->data(), shape, owner);
}

template <typename T>
Output<T> to_numpy(std::vector<T> values) {
  const size_t size = values.size();
  return to_numpy(std::move(values), {size});
}

inline void require(bool holds, const char* problem) {
  if (!holds) throw std::invalid_argument(problem);
}

// Sequences laid end to end: number i is values[offsets[i]] up to values[offsets[i + 1]].
struct Ragged {
  const int32_t* values;
  const int32_t* offsets;
  int count;

  Ragged(const Vector<int32_t>& flat, const Vector<int32_t>& bounds)
      : values(flat.data()), offsets(bounds.data()), count(static_cast<int>(bounds.size()) - 1) {
    require(count >= 0 && offsets[0] == 0 && static_cast<size_t>(offsets[count]) == flat.size(),
            "offsets must run from 0 to the number of values");
    for (int i = 0; i < count; ++i) require(length(i) >= 0, "offsets must not decrease");
  }
  const int32_t* operator[](int i) const { return values + offsets[i]; }
  int length(int i) const { return offsets[i + 1] - offsets[i]; }
};
