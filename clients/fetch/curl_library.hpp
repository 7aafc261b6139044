// libcurl, loaded when it is first needed. Linking it, with all that it needs in turn, would make
// every other command take over half as long again to start.
#pragma once

#include <curl/curl.h>

namespace starcat::fetch {

// Each member is the function that has curl_ before its name.
class CurlLibrary {
  static void* find(const char* name);

 public:
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to be declared
#define STARCAT_CURL_FUNCTION(name) \
  decltype(&curl_##name) name = reinterpret_cast<decltype(&curl_##name)>(find("curl_" #name))
  // NOLINTEND(bugprone-macro-parentheses)
  STARCAT_CURL_FUNCTION(easy_cleanup);
  STARCAT_CURL_FUNCTION(easy_escape);
  STARCAT_CURL_FUNCTION(easy_getinfo);
  STARCAT_CURL_FUNCTION(easy_init);
  STARCAT_CURL_FUNCTION(easy_perform);
  STARCAT_CURL_FUNCTION(easy_reset);
  STARCAT_CURL_FUNCTION(easy_setopt);
  STARCAT_CURL_FUNCTION(easy_strerror);
  STARCAT_CURL_FUNCTION(free);
  STARCAT_CURL_FUNCTION(global_init);
  STARCAT_CURL_FUNCTION(slist_append);
  STARCAT_CURL_FUNCTION(slist_free_all);
  STARCAT_CURL_FUNCTION(url);
  STARCAT_CURL_FUNCTION(url_cleanup);
  STARCAT_CURL_FUNCTION(url_get);
  STARCAT_CURL_FUNCTION(url_set);
#undef STARCAT_CURL_FUNCTION
};

// Ready for use on any thread. Throws `system` if it is not installed.
const CurlLibrary& curl();

}  // namespace starcat::fetch
