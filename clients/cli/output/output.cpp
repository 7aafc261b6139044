#include "clients/cli/output/output.hpp"

#include <unistd.h>

namespace starcat::cli {
namespace {

std::string chosen_format(const Arguments& arguments) {
  const std::filesystem::path file = arguments.text("--output").value_or("-");
  if (const auto format = arguments.choice("--format", output_formats())) {
    if (format == "fits" && file == "-" && ::isatty(STDOUT_FILENO) != 0) {
      fail(ErrorCode::bad_request, "FITS is not for a terminal; add -o FILE");
    }
    return *format;
  }
  if (!file.has_extension() || arguments.has("--count")) return "table";
  if (const auto format = format_for(file)) return *format;
  fail(ErrorCode::bad_request, "no format goes by the suffix of {}; add --format", file.string());
}

}  // namespace

OptionGroup output_options() {
  return {"Output",
          {{"--format", "FORMAT", "the form of the answer", output_formats()},
           {"--output", "FILE", "write to a file, in the format of its suffix", {}, "-o"},
           sexagesimal_option()}};
}

Option sexagesimal_option() {
  return {"--sexagesimal", "", "print RA in hours and Dec in degrees, with minutes and seconds"};
}

Output::Output(const Arguments& arguments, const std::string& table_name)
    : options_{chosen_format(arguments), table_name, arguments.has("--sexagesimal")},
      file_(arguments.text("--output").value_or("-")) {
  if (arguments.has("--count")) count_ = 0;
}

void Output::write(const Table& page) {
  if (count_) {
    add_to_count(page.rows());
    return;
  }
  if (!writer_) writer_ = make_writer(stream(), options_);
  naming_the_file([&] { writer_->write(page); });
}

void Output::end_table() {
  if (writer_) naming_the_file([&] { writer_->finish(); });
  writer_.reset();
}

void Output::finish() {
  end_table();
  if (count_) stream() << *count_ << '\n';
  file_.commit();
}

// A writer knows that its stream failed, but not which file that was, or why.
void Output::naming_the_file(const std::function<void()>& write) {
  try {
    write();
  } catch (const Error&) {
    flush();
    throw;
  }
  flush();
}

}  // namespace starcat::cli
