// Checks a call from Python against the kernel's declaration, and makes it. See __init__.py.
//
// The few names of CPython's stable ABI that this needs are declared here, so that it is built
// without Python's headers, and one build serves every Python from 3.10 on.

#include <cmath>
#include <cstring>
#include <vector>

#include "kernel.h"

extern "C" {

struct PyObject;

struct Py_buffer {
  void* buf;
  PyObject* obj;
  ptrdiff_t len, itemsize;
  int readonly, ndim;
  char* format;
  ptrdiff_t *shape, *strides, *suboffsets;
  void* internal;
};

struct PyMethodDef {
  const char* name;
  PyObject* (*function)(PyObject*, PyObject* const*, ptrdiff_t);
  int flags;
  const char* doc;
};

extern PyObject PyComplex_Type, PyFloat_Type, PyList_Type, PyTuple_Type;

void Py_DecRef(PyObject*);
PyObject* Py_BuildValue(const char*, ...);
void PyBuffer_Release(Py_buffer*);
char* PyBytes_AsString(PyObject*);
PyObject* PyCFunction_NewEx(PyMethodDef*, PyObject*, PyObject*);
double PyComplex_ImagAsDouble(PyObject*);
double PyComplex_RealAsDouble(PyObject*);
void PyErr_Clear();
PyObject* PyErr_Occurred();
void PyEval_RestoreThread(void*);
void* PyEval_SaveThread();
double PyFloat_AsDouble(PyObject*);
PyObject* PyFloat_FromDouble(double);
PyObject* PyList_GetItem(PyObject*, ptrdiff_t);
ptrdiff_t PyList_Size(PyObject*);
long long PyLong_AsLongLong(PyObject*);
PyObject* PyLong_FromLongLong(long long);
PyObject* PyObject_CallFunctionObjArgs(PyObject*, ...);
int PyObject_GetBuffer(PyObject*, Py_buffer*, int);
PyObject* PyObject_Type(PyObject*);
PyObject* PyTuple_GetItem(PyObject*, ptrdiff_t);
ptrdiff_t PyTuple_Size(PyObject*);
int PyType_IsSubtype(PyObject*, PyObject*);

}  // extern "C"

namespace {

constexpr int kFastCall = 0x80, kContiguousWithFormat = 0x3c;
constexpr int kMostArguments = 32, kMostSizes = 32, kMostAxes = 6, kDeepest = 4;  // as in Python

// These two are laid out as `plan_of` in declarations.py packs them.
struct Parameter {
  char form;  // 'i', 'd' or 'c' for a scalar, 'r' or 'w' for an array, and 't' for a tuple
  char kind;  // of its numbers, as NumPy names it
  int8_t itemsize, rank;
  int16_t axes[kMostAxes];  // a size, or -1 - the index of a named one
};

struct Plan {
  const KernelEntry* entry;
  PyObject *array_type, *complex_type;  // NumPy's ndarray and complexfloating
  ptrdiff_t count;
  Parameter parameters[kMostArguments];
};

PyObject* type_of(PyObject* object) {
  PyObject* type = PyObject_Type(object);
  Py_DecRef(type);  // the object keeps it alive
  return type;
}

char kind_of(const char* format) {
  const char native = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';
  switch (format[*format == '=' || *format == native]) {
    case 'b': case 'h': case 'i': case 'l': case 'q': return 'i';
    case 'B': case 'H': case 'I': case 'L': case 'Q': return 'u';
    case 'f': case 'd': return 'f';
    case 'Z': return 'c';
    case '?': return 'b';
    default: return 0;
  }
}

bool take_complex(PyObject* given, double* parts) {
  const bool is_plain = type_of(given) == &PyComplex_Type;
  PyObject* plain = is_plain ? given : PyObject_CallFunctionObjArgs(&PyComplex_Type, given, nullptr);
  if (!plain) return false;
  parts[0] = PyComplex_RealAsDouble(plain), parts[1] = PyComplex_ImagAsDouble(plain);
  if (!is_plain) Py_DecRef(plain);
  return true;
}

class Call {
 public:
  explicit Call(const Plan& plan) : plan_(plan) {
    for (int64_t& size : sizes_) size = -1;
    numbers_.reserve(64);
  }

  bool take(int index, PyObject* given) {
    const Parameter& parameter = plan_.parameters[index];
    Argument& argument = arguments_[index];
    switch (parameter.form) {
      case 'i':
        argument.integer = PyLong_AsLongLong(given);
        return argument.integer != -1 || !PyErr_Occurred();
      case 'd':
        argument.real = PyFloat_AsDouble(given);
        return argument.real != -1 || !PyErr_Occurred();
      case 'c':
        return take_complex(given, argument.point);
      case 't':
        return take_tuple(parameter, given, spans_[index]);
      default:
        return take_array(parameter, given, argument);
    }
  }

  PyObject* make() {
    for (int index = 0; index < plan_.count; ++index) {
      const Parameter& parameter = plan_.parameters[index];
      if (parameter.form != 't') continue;
      arguments_[index].pointer = numbers_.data() + spans_[index].first;
      if (parameter.kind == 'i') narrow<int64_t>(spans_[index]);
      else if (parameter.itemsize == 4) narrow<float>(spans_[index]);
    }
    void* thread = PyEval_SaveThread();
    const Argument result = plan_.entry->call(sizes_, arguments_);
    PyEval_RestoreThread(thread);
    return plan_.entry->returns_real ? PyFloat_FromDouble(result.real)
                                     : PyLong_FromLongLong(result.integer);
  }

 private:
  struct Span {
    size_t first, count;
  };

  bool fits(int axis, int64_t size) {
    if (axis >= 0) return axis == size;
    int64_t& named = sizes_[-1 - axis];
    if (named < 0) named = size;
    return named == size;
  }

  bool take_array(const Parameter& parameter, PyObject* given, Argument& argument) {
    Py_buffer view;
    if (type_of(given) != plan_.array_type) return false;
    if (PyObject_GetBuffer(given, &view, kContiguousWithFormat)) return false;
    bool is_right = view.ndim == parameter.rank && view.itemsize == parameter.itemsize &&
                    kind_of(view.format) == parameter.kind &&
                    !(parameter.form == 'w' && view.readonly);
    for (int axis = 0; is_right && axis < view.ndim; ++axis) {
      is_right = fits(parameter.axes[axis], view.shape[axis]);
    }
    argument.pointer = view.buf;
    PyBuffer_Release(&view);  // the caller holds the array
    return is_right;
  }

  bool take_tuple(const Parameter& parameter, PyObject* given, Span& span) {
    span.first = numbers_.size();
    if (!flatten(given, 0)) return false;
    span.count = numbers_.size() - span.first;
    const size_t width = parameter.rank > 1 ? parameter.axes[1] : 1;
    return span.count % width == 0 && fits(parameter.axes[0], span.count / width);
  }

  bool flatten(PyObject* given, int depth) {
    PyObject* type = type_of(given);
    if (type != &PyFloat_Type) {
      const bool is_list = type == &PyList_Type;
      if (is_list || PyType_IsSubtype(type, &PyTuple_Type)) {
        const ptrdiff_t count = is_list ? PyList_Size(given) : PyTuple_Size(given);
        for (ptrdiff_t index = 0; index < count; ++index) {
          PyObject* item = is_list ? PyList_GetItem(given, index) : PyTuple_GetItem(given, index);
          if (!item || depth == kDeepest || !flatten(item, depth + 1)) return false;
        }
        return true;
      }
      if (PyType_IsSubtype(type, &PyComplex_Type) || PyType_IsSubtype(type, plan_.complex_type)) {
        numbers_.resize(numbers_.size() + 2);
        return take_complex(given, &numbers_.back() - 1);
      }
    }
    numbers_.push_back(PyFloat_AsDouble(given));
    return numbers_.back() != -1 || !PyErr_Occurred();
  }

  template <class T>
  void narrow(Span span) {
    double* numbers = numbers_.data() + span.first;
    for (size_t index = 0; index < span.count; ++index) {
      const bool has_value = std::is_floating_point_v<T> || std::abs(numbers[index]) < 1e18;
      const T number = has_value ? static_cast<T>(numbers[index]) : -1;
      std::memcpy(reinterpret_cast<char*>(numbers) + index * sizeof(T), &number, sizeof(T));
    }
  }

  const Plan& plan_;
  int64_t sizes_[kMostSizes];
  Argument arguments_[kMostArguments];
  Span spans_[kMostArguments];
  std::vector<double> numbers_;
};

// The kernel's result, or None if the call is not as declared.
PyObject* checked_call(PyObject* packed, PyObject* const* given, ptrdiff_t count) {
  const Plan& plan = *reinterpret_cast<const Plan*>(PyBytes_AsString(packed));
  Call call(plan);
  bool is_right = count == plan.count;
  for (int index = 0; is_right && index < count; ++index) is_right = call.take(index, given[index]);
  if (is_right) return call.make();
  PyErr_Clear();
  return Py_BuildValue("");
}

PyMethodDef method = {"checked_call", checked_call, kFastCall, nullptr};

}  // namespace

extern "C" PyObject* bind_kernel(PyObject* plan) {
  return PyCFunction_NewEx(&method, plan, nullptr);
}
