#include "server/web/site.hpp"

#include <spdlog/spdlog.h>

#include "common/error.hpp"
#include "server/access/access.hpp"
#include "server/web/page_files.hpp"
#include "server/web/views.hpp"

namespace firn::web {
namespace {

constexpr std::chrono::days pass_life{7};

const std::map<std::string, Reply (*)(Sources&, const Request&)> views = {
    {"/api/columns", columns_view},
    {"/api/kinds", kinds_view},
    {"/api/overview", overview_view},
    {"/api/study", study_view},
    {"/api/source", source_view},
    {"/api/points", points_view},
    {"/api/figure", figure_view},
    {"/api/fit", fit_view},
    {"/api/runs", runs_view},
    {"/api/run", run_view},
    {"/api/maps", maps_view},
    {"/metrics", metrics_view},
    {"/api/prediction", prediction_view},
    {"/api/calibration", calibration_view}};

const std::map<std::string, std::string> safety_headers = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Cache-Control", "no-store"}};

// The page's own files hold nothing of the store's, so they need no token.
Reply file_reply(const std::string& path) {
  static const std::map<std::string, std::string> types = {{"html", "text/html; charset=utf-8"},
                                                           {"css", "text/css; charset=utf-8"},
                                                           {"js", "text/javascript; charset=utf-8"},
                                                           {"svg", "image/svg+xml"}};
  const std::string name = path.size() > 1 ? path.substr(1) : "index.html";
  const std::string_view content = page_file(name);
  if (content.empty()) throw NotFound("there is nothing at this address; the page is at /");
  return {types.at(name.substr(name.rfind('.') + 1)), std::string(content)};
}

Reply refusal(int status, const std::string& message) {
  Reply reply = json_reply({{"error", message}});
  reply.status = status;
  if (status == 401) reply.headers["WWW-Authenticate"] = "Bearer";
  if (status == 405) reply.headers["Allow"] = "GET, HEAD";
  return reply;
}

}  // namespace

Reply Site::answer(const Request& request) {
  Reply reply;
  try {
    const Activity activity([this] { return sources_.core.stopping.load(); });
    reply = route(request);
  } catch (const Unauthenticated& error) {
    reply = refusal(401, error.what());
  } catch (const Denied& error) {
    reply = refusal(403, error.what());
  } catch (const NotFound& error) {
    reply = refusal(404, error.what());
  } catch (const std::invalid_argument& error) {
    reply = refusal(400, error.what());
  } catch (const Unavailable&) {
    reply = refusal(503, "the server is stopping");
  } catch (const std::exception& error) {
    spdlog::error("cannot answer the web page: {}", error.what());
    reply = refusal(500, "the server failed; its log says why");
  }
  reply.headers.insert(safety_headers.begin(), safety_headers.end());
  return reply;
}

Reply Site::route(const Request& request) {
  if (request.method == "POST" && request.path == "/api/sign-in") return sign_in(request.bearer);
  if (request.method == "POST" && request.path == "/api/sign-out")
    return json_reply({{"signed_out", !passes_.take(request.bearer).empty()}});
  if (request.method != "GET")
    return refusal(405, "the page only reads; use the firn command to change things");
  if (request.path == "/healthz") {
    if (sources_.core.stopping) return refusal(503, "the server is stopping");
    sources_.core.store.read([](Database& db) { return find_study(db, ""); });  // throws if it is unreadable
    return {"text/plain", "ok\n"};
  }
  const auto view = views.find(request.path);
  if (view == views.end()) return file_reply(request.path);
  if (request.bearer.empty())
    throw Unauthenticated(
        "this needs a token; send the header 'Authorization: Bearer TOKEN', or sign in at /");
  // A pass's token is checked each time, so that revoking it signs its browsers out.
  const std::string token = passes_.find(request.bearer);
  authorize(sources_.core.store, token.empty() ? request.bearer : token, server::Role::user);
  return view->second(sources_, request);
}

Reply Site::sign_in(const std::string& secret) {
  std::string token = tickets_.take(secret);
  if (token.empty()) token = secret;
  const server::Caller caller = authorize(sources_.core.store, token, server::Role::user);
  spdlog::info("{} signed in to the web page", caller.name);
  return json_reply({{"name", caller.name}, {"pass", passes_.issue(token, pass_life)}});
}

}  // namespace firn::web
