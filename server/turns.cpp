#include "server/turns.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace firn::server {

Turns::Place::Place(Turns& turns) : turns_(turns) { turns_.line_.lock()->push_back(this); }

Turns::Place::~Place() {
  turns_.line_.lock()->remove(this);
  turns_.moved_.notify_all();
}

void Turns::Place::wait() const {
  auto line = turns_.line_.lock();
  const auto ahead = [&] { return std::distance(line->begin(), std::ranges::find(*line, this)); };
  while (ahead() >= turns_.at_once_) {
    report_headway(fmt::format("waiting behind {} of the server's other fits and figures", ahead()), 0, 0);
    turns_.moved_.wait_for(line.held(), std::chrono::milliseconds(100));
  }
  report_headway("", 0, 0);
}

}  // namespace firn::server
