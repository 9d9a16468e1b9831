#include "client/commands/commands.hpp"
#include "client/questions.hpp"

namespace firn::client {

void add_predict(Command firn, const Common& common) {
  struct Arguments {
    DataArguments data;
    PredictArguments question;
  };
  Command command = firn.subcommand(
      "predict", "Give the mean strength or a quantile at any size, or of a part, with an interval");
  auto& arguments = command.keep<Arguments>();
  arguments.data.declare(command);
  arguments.question.declare(command);
  command.action([&] {
    v1::PredictRequest request = arguments.question.request(common);
    *request.mutable_data() = arguments.data.source(common);
    print(Session(common, arguments.data.if_missing()).api().predict(request), common.format());
    return 0;
  });
}

}  // namespace firn::client
