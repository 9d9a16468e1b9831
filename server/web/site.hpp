#pragma once

#include "server/web/passes.hpp"
#include "server/web/request.hpp"
#include "server/web/sources.hpp"

namespace firn::web {

/// Answers the page's requests: who may ask, which view answers, and what an error becomes. Thread-safe.
class Site {
 public:
  /// The sources must outlive it.
  explicit Site(Sources& sources) : sources_(sources) {}

  Reply answer(const Request& request);
  /// A secret that signs one browser in as the token's holder, if it is used within `life`.
  std::string ticket(const std::string& token, std::chrono::seconds life) {
    return tickets_.issue(token, life);
  }

 private:
  Reply route(const Request& request);
  Reply sign_in(const std::string& secret);

  Sources& sources_;
  Passes tickets_, passes_;
};

}  // namespace firn::web
