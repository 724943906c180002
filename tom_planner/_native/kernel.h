// `KERNEL(name);` offers the function `name(const int64_t* sizes, ...)` to the boundary.
// It returns an int64_t or a double.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

union Argument {
  void* pointer;
  int64_t integer;
  double real;
  double point[2];

  template <class T>
  T as() const {
    if constexpr (std::is_pointer_v<T>) return static_cast<T>(pointer);
    else if constexpr (std::is_same_v<T, int64_t>) return integer;
    else if constexpr (std::is_same_v<T, double>) return real;
    else return T{point[0], point[1]};
  }
};

// The letter by which `Kernel` in __init__.py compares a parameter with its declaration.
template <class T>
constexpr char kForm = std::is_pointer_v<T>         ? '*'
                       : std::is_same_v<T, int64_t> ? 'i'
                       : std::is_same_v<T, double>  ? 'd'
                                                    : 'c';

struct KernelEntry {
  const char* forms;
  bool returns_real;
  Argument (*call)(const int64_t* sizes, const Argument* arguments);
};

template <auto function>
struct EntryOf;

template <class Result, class... Parameters, Result (*function)(const int64_t*, Parameters...)>
struct EntryOf<function> {
  static constexpr char forms[] = {kForm<Parameters>..., 0};

  static constexpr bool returns_real = std::is_same_v<Result, double>;

  static Argument call(const int64_t* sizes, const Argument* arguments) {
    const Result result = spread(sizes, arguments, std::index_sequence_for<Parameters...>());
    Argument returned;
    if constexpr (returns_real) returned.real = result;
    else returned.integer = result;
    return returned;
  }

  template <size_t... index>
  static Result spread(const int64_t* sizes, const Argument* given, std::index_sequence<index...>) {
    return function(sizes, given[index].template as<Parameters>()...);
  }
};

#define KERNEL(name)                            \
  extern "C" const KernelEntry name##_entry = { \
      EntryOf<name>::forms, EntryOf<name>::returns_real, EntryOf<name>::call}
