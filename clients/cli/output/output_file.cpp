#include "clients/cli/output/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstring>
#include <iostream>
#include <random>

#include "store/error.hpp"

namespace starcat::cli {
namespace {

namespace fs = std::filesystem;

bool sync_to_disk(const fs::path& file) {
  const int descriptor = ::open(file.c_str(), O_WRONLY | O_CLOEXEC);
  const bool synced = descriptor >= 0 && ::fsync(descriptor) == 0;
  if (descriptor >= 0) ::close(descriptor);
  return synced;
}

}  // namespace

OutputFile::OutputFile(const fs::path& file) : name_(file == "/dev/stdout" ? "-" : file) {
  if (name_ == "-") return;
  std::error_code ignored;  // opening the file meets the same trouble, and reports it
  const fs::file_status old = fs::status(name_, ignored);
  if (fs::exists(old) && ::access(name_.c_str(), W_OK) != 0) refuse();
  if (name_.has_filename() && (!fs::exists(old) || fs::is_regular_file(old))) {
    target_ = fs::exists(old) ? fs::canonical(name_) : name_;
    aside_ = target_.parent_path() / fmt::format(".starcat-{:08x}", std::random_device()());
    remove_on_signal_.emplace(aside_);
  }
  file_.open(aside_.empty() ? name_ : aside_, std::ios::binary);
  if (!file_) refuse();
  if (fs::is_regular_file(old)) fs::permissions(aside_, old.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (!aside_.empty()) ::unlink(aside_.c_str());
}

std::ostream& OutputFile::stream() { return name_ == "-" ? std::cout : file_; }

void OutputFile::flush() {
  if (!stream().flush()) refuse();
}

void OutputFile::commit() {
  flush();
  if (aside_.empty()) return;
  if (!sync_to_disk(aside_) || ::rename(aside_.c_str(), target_.c_str()) != 0) refuse();
  aside_.clear();
}

void OutputFile::refuse() const {
  const char* cause = std::strerror(errno);
  fail(ErrorCode::system, "cannot write {}: {}", name_ == "-" ? "standard output" : name_.string(),
       cause);
}

void print(std::string_view text) {
  OutputFile out("-");
  out.stream() << text;
  out.commit();
}

}  // namespace starcat::cli
