// What the code itself promises, whatever its input: bad input and damaged files are Errors, never
// these. The sanitizer and fuzzer builds check them; other builds only compile them.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace starcat {

#ifdef STARCAT_CHECK_INVARIANTS
inline constexpr bool checks_invariants = true;
#else
inline constexpr bool checks_invariants = false;
#endif

[[noreturn]] inline void abort_on_broken(const char* invariant, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, invariant);
  std::abort();
}

}  // namespace starcat

#define STARCAT_ASSERT(...)                         \
  ((!::starcat::checks_invariants || (__VA_ARGS__)) \
       ? void()                                     \
       : ::starcat::abort_on_broken(#__VA_ARGS__, __FILE__, __LINE__))
