#pragma once

// For the files that make a Method, or write a run's state.

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <typeinfo>

#include "model/solver/loading/method.hpp"

namespace firn::model {

template <class Kind>
class Method::Holder final : public Method::Any {
 public:
  explicit Holder(Kind value) : value_(std::move(value)) { static_cast<void>(is_known); }

  std::optional<Move> next(Bench& bench) override { return value_(bench); }
  std::unique_ptr<Any> copy() const override { return std::make_unique<Holder>(value_); }
  void write(cereal::BinaryOutputArchive& archive) const override {
    archive(std::string(typeid(Kind).name()), value_);
  }

 private:
  static std::unique_ptr<Any> read(cereal::BinaryInputArchive& archive) {
    Kind value{};
    archive(value);
    return std::make_unique<Holder>(std::move(value));
  }

  // So every kind that is ever made can be read again, and no list names them.
  static inline const bool is_known = readers().emplace(typeid(Kind).name(), &Holder::read).second;

  Kind value_;
};

template <class Kind>
Method Method::of(Kind value) {
  Method method;
  method.held_ = std::make_unique<Holder<Kind>>(std::move(value));
  return method;
}

}  // namespace firn::model
