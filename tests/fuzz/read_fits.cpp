// The input is an extension's cards, one a line, then a form feed and its data. Padding them here
// lets a mutation change the length of a card without breaking all that follow.
#include "store/formats/decoding/strings.hpp"
#include "tests/fuzz/read_bytes.hpp"

namespace {

void add_header(std::string& file, std::string_view cards) {
  while (!cards.empty()) {
    const std::string_view card = starcat::formats::take_line(cards).substr(0, 80);
    file.append(card).append(80 - card.size(), ' ');
  }
  file += "END";
  file.resize((file.size() + 2879) / 2880 * 2880, ' ');
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  const std::string_view cards = input.substr(0, input.find('\f'));
  if (input.starts_with("SIMPLE")) {  // a whole file, which may have several extensions
    starcat::test::read_bytes(input);
    return 0;
  }
  std::string file;
  add_header(file, "SIMPLE  = T\nBITPIX  = 8\nNAXIS   = 0");
  add_header(file, cards);
  if (cards.size() < size) file += input.substr(cards.size() + 1);
  starcat::test::read_bytes(file);
  return 0;
}
