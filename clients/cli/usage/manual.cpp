#include <fmt/format.h>

#include <set>

#include "clients/cli/usage/help.hpp"

namespace starcat::cli {
namespace {

// Text that roff prints as it stands, so that examples can be pasted into a shell.
std::string escaped(std::string_view text) {
  std::string roff = "\\&";
  for (const char character : text) {
    switch (character) {
      case '\\': roff += "\\e"; break;
      case '-': roff += "\\-"; break;
      case '\'': roff += "\\(aq"; break;
      case '"': roff += "\\(dq"; break;
      case '~': roff += "\\(ti"; break;
      default: roff += character;
    }
  }
  return roff;
}

// An option that an earlier command has `described` in the same words is only named.
std::string option_list(const Command& command, std::set<std::string>& described) {
  std::string roff;
  std::vector<std::string> repeated;
  for (const Option& option : command.options()) {
    const std::string entry = fmt::format(".TP\n\\fB{}\\fR\n{}\n", escaped(option_heading(option)),
                                          escaped(option_text(option)));
    if (described.insert(entry).second) {
      roff += entry;
    } else {
      repeated.push_back(escaped(option.name));
    }
  }
  if (repeated.empty()) return roff;
  return roff + fmt::format(".PP\nAs above: {}.\n", fmt::join(repeated, ", "));
}

std::string command_section(const Command& command, std::set<std::string>& described) {
  std::string roff =
      fmt::format(".SS {}\n{}.\n", escaped(synopsis(command)), escaped(command.summary));
  if (!command.details.empty()) roff += escaped(command.details) + '\n';
  roff += option_list(command, described);
  for (const Example& example : command.examples) {
    roff += fmt::format(".PP\n{}:\n.RS\n.EX\n{}\n.EE\n.RE\n", escaped(example.purpose),
                        escaped("starcat " + example.arguments));
  }
  return roff;
}

}  // namespace

std::string manual_page() {
  std::string roff = ".TH STARCAT 1 \"\" \"starcat " STARCAT_VERSION
                     "\"\n"
                     ".nh\n.ad l\n"
                     ".SH NAME\nstarcat \\- search star catalogues and choose guide stars\n"
                     ".SH SYNOPSIS\n.nf\n";
  for (const Command& command : commands()) roff += escaped(synopsis(command)) + '\n';
  roff += ".fi\n.SH DESCRIPTION\n";
  for (const Topic& topic : general_topics()) {
    roff += fmt::format(".SS {}\n{}\n", topic.title, escaped(topic.text));
  }
  roff += ".SH COMMANDS\n";
  std::set<std::string> described;
  for (const Command& command : commands()) roff += command_section(command, described);
  return roff + ".SH SEE ALSO\n.BR starcatd (8)\n";
}

}  // namespace starcat::cli
