// What differs from one build, or one CPU, to another.
#include <doctest/doctest.h>
#include <sys/wait.h>
#include <unistd.h>

#include "store/index/vector_targets.hpp"
#include "store/invariant.hpp"

namespace starcat::test {

#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
static_assert(checks_invariants);
#endif
#endif

TEST_CASE("a broken invariant ends the program where they are checked, and only there") {
  const pid_t child = fork();
  if (child == 0) {
    signal(SIGABRT, SIG_DFL);
    close(STDERR_FILENO);
    STARCAT_ASSERT(getpid() == 0);
    _exit(0);
  }
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK((status != 0) == checks_invariants);
}

TEST_CASE("the kernels use the CPU's vector instructions") {
  const std::string name = vector_target_name();
  INFO(name);
#ifdef __aarch64__
  CHECK((name.starts_with("NEON") || name.starts_with("SVE")));
#elif defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) CHECK(name.starts_with("AVX"));
#endif
}

}  // namespace starcat::test
