// The plan for a list of targets that came with the request.
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>

#include "clients/cli/shared/guide_report.hpp"
#include "clients/cli/shared/target_list.hpp"
#include "clients/web/api/answers.hpp"
#include "store/formats/decoding/byte_stream.hpp"
#include "store/formats/writer.hpp"

namespace starcat::api {
namespace {

constexpr std::size_t max_list_bytes = 2'000'000;  // unpacked
constexpr std::size_t max_targets = 2000;
constexpr std::uint32_t max_stars_per_target = 10;  // and probe

// Readers open a file by its name, and some look beside it, so it has a folder to itself.
class ListFolder {
 public:
  ListFolder() : path_((std::filesystem::temp_directory_path() / "starcat-web.XXXXXX").string()) {
    if (mkdtemp(path_.data()) != nullptr) return;
    fail(ErrorCode::system, "cannot make a temporary folder: {}", std::strerror(errno));
  }
  ListFolder(const ListFolder&) = delete;
  ListFolder& operator=(const ListFolder&) = delete;
  ~ListFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path put(const std::string& bytes) const {
    std::filesystem::path file = path_ + "/targets";
    if (!(std::ofstream(file, std::ios::binary) << bytes << std::flush)) {
      fail(ErrorCode::system, "cannot write a temporary file; is the disk full?");
    }
    return file;
  }

  // The folder's name means nothing to the user.
  std::string unnamed_in(std::string message) const {
    const std::string prefix = path_ + '/';
    for (std::size_t at = 0; (at = message.find(prefix, at)) != std::string::npos;) {
      message.erase(at, prefix.size());
    }
    return message;
  }

 private:
  std::string path_;
};

TargetList uploaded_list(web::Turn& turn, const Arguments& arguments) {
  const ListFolder folder;
  try {
    const std::filesystem::path file = folder.put(arguments.options.at("--targets").back());
    if (formats::ByteStream(file).peek(max_list_bytes + 1).size() > max_list_bytes) {
      fail(ErrorCode::too_large, "the list is longer than the limit of {} bytes", max_list_bytes);
    }
    TargetList targets = cli::read_target_list(arguments, file, turn, max_targets);
    for (std::string& note : targets.notes) note = folder.unnamed_in(note);
    return targets;
  } catch (const Error& error) {
    throw Error(error.code(), folder.unnamed_in(error.what()));
  }
}

std::string plan_file(const Table& rows, const WriteOptions& options) {
  std::ostringstream file;
  const auto writer = make_writer(file, options);
  writer->write(rows);
  writer->finish();
  return file.str();
}

}  // namespace

Json answer_night(web::Turn& turn, const Arguments& arguments) {
  const std::string format =
      arguments.choice("--format", {"csv", "tsv", "ecsv", "votable", "table"}).value_or("csv");
  protocol::Guide common = guide_request_in(arguments);
  common.view = view_tonight(common);  // one epoch for the whole list
  if (common.limit > max_stars_per_target) {
    fail(ErrorCode::too_large, "for a list, the limit is at most {} stars", max_stars_per_target);
  }
  const TargetList targets = uploaded_list(turn, arguments);
  if (targets.names.empty()) fail(ErrorCode::bad_input, "the list has no targets");
  const cli::Schedule schedule(arguments, targets);
  const cli::NightPlan plan = cli::plan_targets(turn, schedule, common);

  std::vector<std::string> notes = targets.notes;
  for (const std::vector<std::string>& more : {schedule.notes(), plan.remarks()}) {
    notes.insert(notes.end(), more.begin(), more.end());
  }
  const Table rows = plan.table();
  Json answer = Json::object({{"targets", targets.names.size()},
                              {"unguided", plan.unguided()},
                              {"notes", notes},
                              {"rows", rows_json(rows)}});
  answer["file"] = plan_file(rows, {.format = format,
                                    .table_name = common.view.catalog,
                                    .sexagesimal = arguments.has("--sexagesimal"),
                                    .epoch = plan.epoch()});
  return answer;
}

}  // namespace starcat::api
