#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

namespace firn::formats {

using testing::ElementsAre;
using testing::HasSubstr;

/// The message with which `action` refuses its input.
template <typename Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "(accepted)";
}

/// An input, and a part of the message that it must bring.
struct Refused {
  std::string bytes;
  std::string message;
};

/// A directory that lives as long as the object.
class Scratch {
 public:
  Scratch() {
    std::string pattern = testing::TempDir() + "firn-files-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
    path = pattern;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path operator/(const std::string& name) const { return path / name; }

  std::filesystem::path path;
};

}  // namespace firn::formats
