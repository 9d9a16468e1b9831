#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "server/inference/model.hpp"

// Any text is either refused as bad input, or gives a model whose formula reads back as the same model.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace firn::inference;
  static const std::vector<std::string> columns{"alpha", "m", "sqrt", "1", "", "a b", "`", ":~;", "λ"};
  for (const Law& law : laws()) {
    Model model;
    try {
      model = parse_model({reinterpret_cast<const char*>(data), size}, law, columns);
    } catch (const std::invalid_argument&) {
      continue;
    }
    if (parse_model(formula(model), law, columns).parameters != model.parameters) std::abort();
  }
  return 0;
}
