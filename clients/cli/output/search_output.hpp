#pragma once

#include "clients/cli/output/output.hpp"
#include "protocol/search.hpp"

namespace starcat::cli {

// Takes the pages of an answer as they come. Their rows go to the Output, up to --limit, and to
// the --chart; their notes go to the user, who also hears if rows were left out.
class SearchOutput {
 public:
  SearchOutput(const Arguments& arguments, protocol::View view, std::optional<Shape> shape = {});

  void write(protocol::Stars& page);
  void finish();

 private:
  void keep_for_chart(const Table& stars);

  protocol::View view_;
  std::optional<Shape> shape_;
  std::optional<std::uint64_t> limit_;
  Output output_;
  std::optional<OutputFile> chart_;
  Table charted_;
  std::uint64_t rows_ = 0;
  bool truncated_ = false;
};

}  // namespace starcat::cli
