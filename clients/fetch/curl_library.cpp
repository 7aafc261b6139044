#include "clients/fetch/curl_library.hpp"

#include <dlfcn.h>

#include "store/error.hpp"

namespace starcat::fetch {

void* CurlLibrary::find(const char* name) {
  static void* const library = ::dlopen("libcurl.so.4", RTLD_NOW);
  void* function = library == nullptr ? nullptr : ::dlsym(library, name);
  if (function != nullptr) return function;
  fail(ErrorCode::system, "fetching needs libcurl; install the package libcurl4 ({})", ::dlerror());
}

const CurlLibrary& curl() {
  static const CurlLibrary library;
  static const CURLcode started = library.global_init(CURL_GLOBAL_DEFAULT);
  if (started == CURLE_OK) return library;
  fail(ErrorCode::system, "libcurl cannot start: {}", library.easy_strerror(started));
}

}  // namespace starcat::fetch
