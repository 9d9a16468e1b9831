#include "client/commands/commands.hpp"

namespace firn::client {

void add_workers(Command firn, const Common& common) {
  firn.subcommand("workers", "List the connected workers").action([&] {
    print(Session(common).api().workers(), common.format());
    return 0;
  });
}

}  // namespace firn::client
