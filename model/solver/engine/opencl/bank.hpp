#pragma once

#include <exception>
#include <future>
#include <mutex>
#include <span>
#include <vector>

#include "model/solver/engine/opencl/api.hpp"
#include "model/solver/engine/opencl/kernels/orders.h"

namespace firn::model::opencl {

/// What one sample asks of the device in one visit: its orders, then its writes, and then its reads.
struct Errand {
  struct Write {
    Bytes at;
    std::span<const std::byte> bytes;
  };
  struct Read {
    Bytes at;
    std::span<std::byte> bytes;
  };

  /// Returns the place of so many more bytes of mail, which is never zero.
  Bytes expect(Bytes bytes);

  std::vector<Order> orders;
  std::vector<Write> writes;
  std::vector<Read> reads;
  Bytes mail_size = 0;
};

/// One buffer on a device, with equal berths for samples that need the same program. The errands that arrive
/// while the device is busy share its next round, and so its launches and its wait. Thread-safe.
class Bank {
 public:
  /// Throws DeviceFull or DeviceFailure.
  Bank(cl_context context, cl_device_id device, cl_program program, Bytes berth_size, int berths);
  ~Bank();

  /// Returns the errand's mail once it is done. Throws DeviceFull or DeviceFailure.
  std::vector<std::byte> run(int berth, const Errand& errand);

 private:
  struct Visit {
    Bytes berth;
    const Errand& errand;
    std::vector<std::span<const Order>> launches;
    int urgency = 1;  // rises with each round that it waits
    std::vector<std::byte> mail;
    std::exception_ptr failure;
    std::promise<bool> leads;  // the next round; or else it is done
  };

  /// A buffer on the device, and memory of the host that the device reaches quickly.
  struct Tray {
    Buffer remote, pinned;
    std::byte* here = nullptr;
    Bytes size = 0;
  };

  Buffer allocate(cl_mem_flags flags, Bytes size) const;
  void enlarge(Tray& tray, Bytes size);
  void unmap(Tray& tray);
  void launch(const std::vector<Visit*>& round, const std::vector<Bytes>& mail_starts);
  void serve(const std::vector<Visit*>& round);
  std::vector<Visit*> choose_round();
  bool lead_round(const Visit& own);

  cl_context context_;
  const Bytes berth_size_;
  CommandQueue queue_;
  Kernel kernel_;
  Buffer memory_;
  Tray orders_, mail_;

  std::mutex mutex_;
  std::vector<Visit*> waiting_;
  bool has_leader_ = false;
};

}  // namespace firn::model::opencl
