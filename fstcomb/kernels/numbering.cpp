// Loops over every token of a segment's hypotheses, which are lists of Python strings.
#include "arrays.hpp"

namespace {

// The dict's value for a key, which is first set to `make()` if there is none.
template <typename Make>
nb::handle held(const nb::dict& dict, nb::handle key, Make make) {
  if (PyObject* value = PyDict_GetItem(dict.ptr(), key.ptr())) return value;
  const nb::object made = make();
  dict[key] = made;
  return made;
}

nb::tuple gather(nb::list chunks, nb::dict known) {
  nb::list pieces, keys;
  for (const nb::handle chunk : chunks) {
    PyObject* found = PyDict_GetItem(known.ptr(), chunk.ptr());
    const auto both = nb::cast<nb::tuple>(found ? nb::borrow(found) : known.attr("__missing__")(chunk));
    for (size_t at = 0; at < both.size(); ++at) (at % 2 ? keys : pieces).append(nb::handle(PyTuple_GET_ITEM(both.ptr(), at)));
  }
  return nb::make_tuple(pieces, keys);
}

nb::list marks(nb::list keys) {
  nb::list places;
  for (size_t at = 0; at < keys.size(); ++at) {
    PyObject* key = PyList_GET_ITEM(keys.ptr(), at);
    require(PyUnicode_Check(key), "a key is a string");
    const auto is_letter = [&](Py_ssize_t at) { return Py_UNICODE_ISALPHA(PyUnicode_READ_CHAR(key, at)); };
    const Py_ssize_t length = PyUnicode_GET_LENGTH(key);
    if (!length || !is_letter(0) || !is_letter(length - 1)) places.append(at);
  }
  return places;
}

nb::tuple number(nb::list rows, nb::dict labels) {
  nb::list sequences;
  std::vector<int32_t> flat, offsets{0};
  for (const nb::handle row : rows) {
    nb::list sequence;
    for (const nb::handle key : nb::cast<nb::tuple>(row)) {
      const nb::handle label = held(labels, key, [&] { return nb::int_(labels.size()); });
      sequence.append(label), flat.push_back(nb::cast<int32_t>(label));
    }
    sequences.append(sequence), offsets.push_back(static_cast<int32_t>(flat.size()));
  }
  return nb::make_tuple(sequences, to_numpy(std::move(flat)), to_numpy(std::move(offsets)));
}

bool holds(nb::handle tuple, int place, nb::handle text) {
  return PyObject_RichCompareBool(PyTuple_GET_ITEM(tuple.ptr(), place), text.ptr(), Py_EQ) > 0;
}

nb::dict uses(nb::list hypotheses, nb::str start) {
  nb::dict found;
  for (const nb::handle tokens : hypotheses) {
    const auto pieces = nb::cast<nb::list>(tokens[0]), keys = nb::cast<nb::list>(tokens[1]);
    require(pieces.size() == keys.size(), "each key needs a piece");
    nb::handle before = start;
    for (size_t at = 0; at < keys.size(); ++at) {
      const nb::handle piece = PyList_GET_ITEM(pieces.ptr(), at), key = PyList_GET_ITEM(keys.ptr(), at);
      auto own = nb::borrow<nb::list>(held(found, key, [] { return nb::list(); }));
      bool is_known = false;
      for (const nb::handle use : own)
        if ((is_known = holds(use, 1, before) && holds(use, 0, piece))) break;
      if (!is_known) own.append(nb::make_tuple(piece, before));
      before = key;
    }
  }
  return found;
}

}  // namespace

NB_MODULE(numbering, module) {
  // For all our kernels, since a command leaves without collecting its garbage.
  nb::set_leak_warnings(false);
  module.def("gather", &gather);
  module.def("marks", &marks);
  module.def("number", &number);
  module.def("uses", &uses);
}
