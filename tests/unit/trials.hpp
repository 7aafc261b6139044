// A sanitized build is forty times slower, so it runs a part of each long property test.
#pragma once

namespace starcat::test {

#ifdef STARCAT_CHECK_INVARIANTS
inline constexpr bool is_sanitized = true;
#else
inline constexpr bool is_sanitized = false;
#endif

// How many of so many trials, or of the outcomes that they are to show, fall to this build.
constexpr unsigned share_of(unsigned count) { return is_sanitized ? count / 5 : count; }

}  // namespace starcat::test
