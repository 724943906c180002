// What the kernels share to have their loops vectorised.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

// A second copy for wider registers, chosen at load time. Without contraction both round alike.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

#define INLINE inline __attribute__((always_inline))

// Promises that the turns of the next loop are independent.
#if defined(__clang__)
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

INLINE float lesser(float a, float b) { return a < b ? a : b; }
INLINE float greater(float a, float b) { return a > b ? a : b; }
INLINE float between(float value, float low, float high) { return lesser(greater(value, low), high); }
INLINE float within(float value, float limit) { return between(value, -limit, limit); }
INLINE float norm(float x, float y) { return std::sqrt(x * x + y * y); }

// As `is ? a : b`, but the compiler cannot make branches of it, which would keep a loop scalar.
INLINE float pick(bool is, float a, float b) {
    int32_t first, second;
    std::memcpy(&first, &a, sizeof a), std::memcpy(&second, &b, sizeof b);
    const int32_t mask = -int32_t(is), chosen = (first & mask) | (second & ~mask);
    std::memcpy(&a, &chosen, sizeof a);
    return a;
}
