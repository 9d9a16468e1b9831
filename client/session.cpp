#include "client/session.hpp"

#include <iostream>
#include "client/login.hpp"
#include "client/text_table.hpp"
#include "common/machine.hpp"

namespace firn::client {

void Common::declare(Command& command) {
  server.declare(command);
  command.option("--store", &store, "Or a local store [./firn-store]")
      .value_name("DIR")
      .from_environment("FIRN_STORE");
  command.option("--format", &format_name, "csv and json give SI numbers [table]")
      .one_of({"table", "csv", "json"});
  command.option("--decimal", &decimal, "The decimal mark in your data files [detected]")
      .one_of({"point", "comma"});
  command.option("--sheet", &sheet, "Which sheet of a workbook, by its name or number [the only one]")
      .value_name("NAME");
}

Format Common::format() const {
  return format_name == "csv" ? Format::csv : format_name == "json" ? Format::json : Format::table;
}

formats::ReadOptions Common::read_options() const {
  using formats::Decimal;
  return {decimal.empty()      ? Decimal::detect
          : decimal == "comma" ? Decimal::comma
                               : Decimal::point,
          sheet, [](const std::string& note) { std::cerr << "note: " << printable(note) << "\n"; }};
}

std::optional<rpc::Endpoint> Common::remote() const {
  const bool store_by_flag = !store.empty() && store != environment("FIRN_STORE");
  const bool server_by_flag = !server.server.empty() && server.server != environment("FIRN_SERVER");
  if (store_by_flag && server_by_flag) throw std::invalid_argument("give --server or --store, not both");
  if (store_by_flag || (server.server.empty() && !store.empty())) return std::nullopt;
  const rpc::Endpoint saved = load_login();
  if (!server.server.empty() || !saved.address.empty()) return server.resolve(saved);
  if (!server.token_file.empty())
    throw std::invalid_argument("--token-file is for a server; add --server HOST:PORT");
  return std::nullopt;
}

bool Common::store_is_new() const {
  std::error_code unreadable;
  return !remote() && !exists(store_directory() / "firn.db", unreadable) && !unreadable;
}

Session::Session(const Common& common, IfMissing if_missing) {
  if (const auto endpoint = common.remote()) {
    remote_.emplace(*endpoint);
  } else if (!common.store_is_new() || if_missing == IfMissing::create) {
    local_.emplace(common.store_directory());
  } else if (if_missing == IfMissing::use_scratch) {
    local_.emplace(scratch_.emplace().path());
  } else {
    throw std::invalid_argument(
        "there is no store at " + common.store_directory().string() +
        "; 'firn run STUDY.toml' makes one, and --store DIR or --server HOST:PORT uses another");
  }
}

}  // namespace firn::client
