#include "model/solver/loading/saving.hpp"

namespace firn::model {

Method::Readers& Method::readers() {
  static Readers all;
  return all;
}

void Method::save(cereal::BinaryOutputArchive& archive) const {
  held_ ? held_->write(archive) : void(archive(std::string()));
}

void Method::load(cereal::BinaryInputArchive& archive) {
  std::string kind;
  archive(kind);
  held_ = kind.empty() ? nullptr : readers().at(kind)(archive);
}

bool Bench::count_iteration() {
  if (!recorder.has_steps_left()) return false;
  recorder.count_step();
  show();
  return true;
}

bool Bench::record_rest() {
  const bool goes_on = recorder.record_rest(instruments);
  show();
  return goes_on;
}

}  // namespace firn::model
