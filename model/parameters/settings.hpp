#pragma once

#include <algorithm>
#include <initializer_list>

#include "common/value.hpp"

namespace firn::model {

/// The name of a parameter. One that parameter_table.cpp does not declare does not compile.
struct Key : std::string_view {
  /// Names nothing.
  constexpr Key() = default;
#if defined(__clang__) && __clang_major__ < 17
  // These crash on a consteval conversion within a list, and so leave the check to other compilers.
  constexpr Key(const char* name) : std::string_view(name) {}
#else
  consteval Key(const char* name) : std::string_view(name) {
    constexpr std::string_view declared[] = {
#include "parameter_names.inc"
    };
    if (std::ranges::count(declared, std::string_view(name)) == 0) throw "there is no such parameter";
  }
#endif
};
using Keys = std::initializer_list<Key>;

/// A view of a point or of a run's spec, which is read by keys alone.
class Settings {
 public:
  Settings(const Record& record) : record_(&record) {}
  operator const Record&() const { return *record_; }

  bool has(Key key) const { return record_->has(key); }
  const Value& operator[](Key key) const { return (*record_)[key]; }
  double number(Key key) const { return record_->number(key); }
  double number_or(Key key, double otherwise) const { return record_->number_or(key, otherwise); }
  const std::string& text(Key key) const { return record_->text(key); }
  bool flag(Key key) const { return record_->flag(key); }
  bool is(Key key, std::string_view text) const { return record_->is(key, text); }

 private:
  const Record* record_;
};

}  // namespace firn::model
