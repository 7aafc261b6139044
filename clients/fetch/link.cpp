#include "clients/fetch/link.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <map>

#include "clients/fetch/curl_library.hpp"
#include "clients/fetch/sources/digits.hpp"
#include "store/catalog/file.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::fetch {

namespace fs = std::filesystem;

// Which copy of a file a download is of: its length, if known, and its ETag or date, if it has one.
struct Edition {
  std::uint64_t bytes = 0;
  std::string validator = {};

  static fs::path path_for(const fs::path& file) { return file.string() + "~"; }

  static std::optional<Edition> of(const fs::path& file) {
    std::ifstream note(path_for(file));
    Edition edition;
    if (!(note >> edition.bytes) || !std::getline(note.ignore(), edition.validator)) return {};
    return edition;
  }

  void note_for(const fs::path& file) const {
    std::ofstream(path_for(file)) << bytes << ' ' << validator << '\n';
  }
};

namespace {

using Url = std::unique_ptr<CURLU, void (*)(CURLU*)>;

std::string url_part(const Url& url, CURLUPart part) {
  char* text = nullptr;
  curl().url_get(url.get(), part, &text, 0);
  const std::unique_ptr<char, void (*)(void*)> owned(text, curl().free);
  return owned ? text : "";
}

Url parsed_url(const std::string& text) {
  Url url(curl().url(), curl().url_cleanup);
  curl().url_set(url.get(), CURLUPART_URL, text.c_str(), 0);
  return url;
}

}  // namespace

// One request, whose answer goes to a file.
class Link::Transfer {
 public:
  Transfer(const Link& link, const std::string& url, const fs::path& file, const Watcher& watch)
      : handle_(link.handle_.get()),
        timeout_s_(link.options_.timeout_s),
        watch_(watch),
        file_(::open(file.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, 0644), file) {
    if (file_.descriptor() < 0) fail_system("write", file);
    curl().easy_reset(handle_);  // which keeps the connection
    set(CURLOPT_URL, url.c_str());
    set(CURLOPT_PROTOCOLS_STR, "http,https");
    set(CURLOPT_FOLLOWLOCATION, 1L);
    set(CURLOPT_MAXREDIRS, 10L);
    set(CURLOPT_USERAGENT, "starcat/" STARCAT_VERSION);
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_TCP_KEEPALIVE, 1L);
    set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    set(CURLOPT_ERRORBUFFER, complaint_.data());
    if (!link.options_.proxy.empty()) set(CURLOPT_PROXY, link.options_.proxy.c_str());
    set(CURLOPT_HEADERFUNCTION, &on_bytes<&Transfer::take_header>);
    set(CURLOPT_WRITEFUNCTION, &on_bytes<&Transfer::take_body>);
    set(CURLOPT_XFERINFOFUNCTION, &on_tick);
    set(CURLOPT_NOPROGRESS, 0L);
    for (const auto data : {CURLOPT_HEADERDATA, CURLOPT_WRITEDATA, CURLOPT_XFERINFODATA}) {
      set(data, this);
    }
  }

  HttpStatus ask() {
    set(CURLOPT_ACCEPT_ENCODING, "");
    empty_the_file();
    perform();
    return status();
  }

  bool download() {
    const std::optional<Edition> begun = Edition::of(file_.path());
    offset_ = begun ? file_.stamp().bytes : 0;
    edition_ = begun.value_or(Edition());
    if (offset_ > 0 && offset_ == edition_->bytes) return true;
    if (offset_ > 0) {
      set(CURLOPT_RANGE, fmt::format("{}-", offset_).c_str());
      if (!edition_->validator.empty()) {
        request_headers_.reset(
            curl().slist_append(nullptr, ("If-Range: " + edition_->validator).c_str()));
        set(CURLOPT_HTTPHEADER, request_headers_.get());
      }
    }
    perform();
    if (!has_begun_) begin_download();
    if (edition_->bytes > 0 && offset_ != edition_->bytes) {
      throw Setback(Setback::Kind::cut,
                    fmt::format("the answer ends at byte {} of {}", offset_, edition_->bytes));
    }
    return edition_->bytes > 0 || info<long>(CURLINFO_HTTP_VERSION) >= CURL_HTTP_VERSION_2_0 ||
           formats::contains(headers_["transfer-encoding"], "chunked");
  }

 private:
  using Clock = std::chrono::steady_clock;

  template <typename Value>
  void set(CURLoption option, Value value) {
    curl().easy_setopt(handle_, option, value);
  }

  template <typename Value>
  Value info(CURLINFO what) const {
    Value value = {};
    curl().easy_getinfo(handle_, what, &value);
    return value;
  }

  // No exception may pass through libcurl.
  template <typename Action>
  bool succeeds(Action action) try {
    action();
    return true;
  } catch (...) {
    if (!failure_) failure_ = std::current_exception();
    return false;
  }

  template <void (Transfer::*take)(std::string_view)>
  static std::size_t on_bytes(char* bytes, std::size_t, std::size_t size, void* self) {
    auto& transfer = *static_cast<Transfer*>(self);
    const bool is_taken = transfer.succeeds([&] { (transfer.*take)({bytes, size}); });
    transfer.last_heard_ = Clock::now();
    return is_taken ? size : CURL_WRITEFUNC_ERROR;
  }

  static int on_tick(void* self, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
    auto& transfer = *static_cast<Transfer*>(self);
    return transfer.succeeds([&] { transfer.tick(); }) ? 0 : 1;
  }

  void tick() const {
    watch_(offset_, edition_ ? edition_->bytes : 0);
    if (std::chrono::duration<double>(Clock::now() - last_heard_).count() < timeout_s_) return;
    throw Setback(has_asked() ? Setback::Kind::silence : Setback::Kind::outage,
                  fmt::format("nothing has come for {:g} s", timeout_s_));
  }

  bool has_asked() const { return info<long>(CURLINFO_REQUEST_SIZE) > 0; }

  void take_header(std::string_view line) {
    if (line.starts_with("HTTP/")) headers_.clear();  // of a redirection
    const std::size_t colon = line.find(':');
    if (colon == line.npos) return;
    headers_[formats::lower_case(line.substr(0, colon))] =
        formats::trim(formats::printable(line.substr(colon + 1)));
  }

  void take_body(std::string_view bytes) {
    if (edition_ && !has_begun_) begin_download();
    file_.write(offset_, bytes);
    offset_ += bytes.size();
  }

  void empty_the_file() {
    if (::ftruncate(file_.descriptor(), 0) != 0) fail_system("write", file_.path());
    offset_ = 0;
  }

  // Decides from the headers whether the body follows what the file holds, or replaces it.
  void begin_download() {
    has_begun_ = true;
    const HttpStatus answer = status();
    const std::string& tag = headers_["etag"];
    const std::string& validator =
        tag.empty() || tag.starts_with("W/") ? headers_["last-modified"] : tag;
    if (answer.is_ok()) {
      empty_the_file();
      const auto length = info<curl_off_t>(CURLINFO_CONTENT_LENGTH_DOWNLOAD_T);
      edition_ = {static_cast<std::uint64_t>(std::max<curl_off_t>(length, 0)), validator};
      return edition_->note_for(file_.path());
    }
    if (answer.code != 206 && answer.code != 416) answer.raise();
    const std::vector<std::uint64_t> range = numbers_in(headers_["content-range"]);
    const bool is_range = range.size() == 3;  // first, last and total
    const std::uint64_t first = is_range ? range[0] : 0, total = is_range ? range[2] : 0;
    const bool is_same = (edition_->bytes == 0 || total == edition_->bytes) &&
                         (validator.empty() || validator == edition_->validator);
    if (!is_range || first > offset_ || !is_same) {
      empty_the_file();
      throw Setback(Setback::Kind::cut, "the server cannot go on from where the download stopped");
    }
    offset_ = first;
    edition_->bytes = total;
  }

  HttpStatus status() const {
    return {info<long>(CURLINFO_RESPONSE_CODE),
            static_cast<double>(info<curl_off_t>(CURLINFO_RETRY_AFTER))};
  }

  void perform() {
    const CURLcode result = curl().easy_perform(handle_);
    if (failure_) std::rethrow_exception(failure_);
    if (result == CURLE_OK) return watch_(offset_, edition_ ? edition_->bytes : 0);
    const std::string cause = complaint_[0] != 0 ? complaint_.data() : curl().easy_strerror(result);
    const long proxy_code = info<long>(CURLINFO_HTTP_CONNECTCODE);
    if (proxy_code >= 400) HttpStatus{proxy_code}.raise("from the proxy");
    if (result == CURLE_UNSUPPORTED_PROTOCOL || result == CURLE_URL_MALFORMAT ||
        result == CURLE_TOO_MANY_REDIRECTS || result == CURLE_PEER_FAILED_VERIFICATION ||
        result == CURLE_SSL_CACERT_BADFILE) {
      throw Error(ErrorCode::denied, cause);
    }
    throw Setback(status().code != 0 ? Setback::Kind::cut : Setback::Kind::outage, cause,
                  status().retry_after_s);
  }

  CURL* handle_;
  double timeout_s_;
  const Watcher& watch_;
  File file_;
  std::uint64_t offset_ = 0;        // at which the next bytes belong
  std::optional<Edition> edition_;  // only for a download
  bool has_begun_ = false;
  std::map<std::string, std::string> headers_;  // by their names in lower case
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> request_headers_{nullptr,
                                                                      curl().slist_free_all};
  std::string complaint_ = std::string(CURL_ERROR_SIZE, '\0');
  Clock::time_point last_heard_ = Clock::now();
  std::exception_ptr failure_;
};

void HttpStatus::raise(std::string_view detail) const {
  const std::string cause =
      fmt::format("the answer is HTTP {}{}{}", code, detail.empty() ? "" : ", ", detail);
  if (code == 408 || code == 504) throw Setback(Setback::Kind::silence, cause, retry_after_s);
  if (code == 429 || code >= 500) throw Setback(Setback::Kind::outage, cause, retry_after_s);
  throw Error(code == 404 || code == 410 ? ErrorCode::not_found : ErrorCode::denied, cause);
}

Link::Link(LinkOptions options)
    : options_(std::move(options)), handle_(curl().easy_init(), curl().easy_cleanup) {
  if (!handle_) throw std::bad_alloc();
}

HttpStatus Link::ask(const std::string& url, const fs::path& file, const Watcher& watch) {
  return Transfer(*this, url, file, watch).ask();
}

bool Link::download(const std::string& url, const fs::path& file, const Watcher& watch) {
  return Transfer(*this, url, file, watch).download();
}

void discard_download(const fs::path& file) {
  std::error_code ignored;
  fs::remove(Edition::path_for(file), ignored);
  fs::remove(file, ignored);
}

std::string checked_url(std::string url) {
  const Url parsed = parsed_url(url);
  if (!formats::is_one_of(url_part(parsed, CURLUPART_SCHEME), "http https") ||
      url.find_first_of("?#") != url.npos) {
    fail(ErrorCode::bad_request,
         "'{}' is not the address of a folder or a service; write it like {}", url,
         "https://example.org/tap");
  }
  while (url.ends_with('/')) url.pop_back();
  return url;
}

std::string public_url(const std::string& url) {
  const Url parsed = parsed_url(url);
  if (url_part(parsed, CURLUPART_USER).empty() && url_part(parsed, CURLUPART_PASSWORD).empty()) {
    return url;
  }
  curl().url_set(parsed.get(), CURLUPART_USER, nullptr, 0);
  curl().url_set(parsed.get(), CURLUPART_PASSWORD, nullptr, 0);
  return checked_url(url_part(parsed, CURLUPART_URL));
}

std::string url_escaped(std::string_view text) {
  const std::unique_ptr<char, void (*)(void*)> escaped(
      curl().easy_escape(nullptr, text.data(), static_cast<int>(text.size())), curl().free);
  if (!escaped) throw std::bad_alloc();
  return escaped.get();
}

}  // namespace starcat::fetch
