#include "model/solver/engine/opencl/bank.hpp"

#include <algorithm>
#include <utility>

namespace firn::model::opencl {

Bytes Errand::expect(Bytes bytes) {
  constexpr Bytes alignment = 16;
  const Bytes place = std::max(mail_size, alignment);
  mail_size = place + (bytes + alignment - 1) / alignment * alignment;
  return place;
}

Bank::Bank(cl_context context, cl_device_id device, cl_program program, Bytes berth_size, int berths)
    : context_(context),
      berth_size_(berth_size),
      queue_(create("making a queue", api().CreateCommandQueue, context, device, 0)),
      kernel_(create("loading its program", api().CreateKernel, program, "serve")),
      memory_(allocate(CL_MEM_READ_WRITE, berth_size * berths)) {
  // A driver may only find the memory once it is used.
  const int zero = 0;
  check(api().EnqueueWriteBuffer(queue_.get(), memory_.get(), CL_TRUE, 0, sizeof zero, &zero, 0, nullptr,
                                 nullptr),
        "taking memory");
}

Bank::~Bank() {
  unmap(orders_);
  unmap(mail_);
}

Buffer Bank::allocate(cl_mem_flags flags, Bytes size) const {
  return Buffer(create("taking memory", api().CreateBuffer, context_, flags, size, nullptr));
}

void Bank::unmap(Tray& tray) {
  if (tray.here == nullptr) return;
  api().EnqueueUnmapMemObject(queue_.get(), tray.pinned.get(), tray.here, 0, nullptr, nullptr);
  api().Finish(queue_.get());
  tray = {};
}

void Bank::enlarge(Tray& tray, Bytes size) {
  if (tray.size >= std::max<Bytes>(size, 1)) return;
  unmap(tray);
  constexpr Bytes least = 1 << 20;
  size = std::max(2 * size, least);
  tray.remote = allocate(CL_MEM_READ_WRITE, size);
  tray.pinned = allocate(CL_MEM_ALLOC_HOST_PTR, size);
  tray.here =
      static_cast<std::byte*>(create("taking memory", api().EnqueueMapBuffer, queue_.get(), tray.pinned.get(),
                                     CL_TRUE, CL_MAP_READ | CL_MAP_WRITE, 0, size, 0, nullptr, nullptr));
  tray.size = size;
}

// Each launch takes one order of every errand. The errands end together, since last orders are alike in size.
void Bank::launch(const std::vector<Visit*>& round, const std::vector<Bytes>& mail_starts) {
  std::size_t launches = 0, total = 0;
  for (const Visit* visit : round) {
    launches = std::max(launches, visit->errand.orders.size());
    total += visit->errand.orders.size();
  }
  if (total == 0) return;
  enlarge(orders_, total * sizeof(Order));
  enlarge(mail_, mail_starts.back());
  auto* const table = reinterpret_cast<Order*>(orders_.here);
  std::vector<std::array<std::size_t, 2>> grids(launches);
  std::size_t placed = 0;
  for (std::size_t launch = 0; launch < launches; ++launch) {
    for (std::size_t i = 0; i < round.size(); ++i) {
      const std::vector<Order>& orders = round[i]->errand.orders;
      if (launch + orders.size() < launches) continue;
      Order& order = table[placed++] = orders[launch + orders.size() - launches];
      order.berth = round[i]->berth;
      order.log += mail_starts[i];
      if (order.mail != 0) order.mail += mail_starts[i];
      grids[launch] = {std::max(grids[launch][0], std::size_t{order.groups} * group_size),
                       grids[launch][1] + 1};
    }
  }
  check(api().EnqueueWriteBuffer(queue_.get(), orders_.remote.get(), CL_FALSE, 0, total * sizeof(Order),
                                 table, 0, nullptr, nullptr),
        "taking orders");
  const std::array buffers{memory_.get(), orders_.remote.get(), mail_.remote.get()};
  for (cl_uint i = 0; i < buffers.size(); ++i)
    check(api().SetKernelArg(kernel_.get(), i, sizeof(cl_mem), &buffers[i]), "taking orders");
  const std::array<std::size_t, 2> group{group_size, 1};
  cl_uint first = 0;
  for (const auto& grid : grids) {
    check(api().SetKernelArg(kernel_.get(), buffers.size(), sizeof first, &first), "taking orders");
    check(api().EnqueueNDRangeKernel(queue_.get(), kernel_.get(), 2, nullptr, grid.data(), group.data(), 0,
                                     nullptr, nullptr),
          "starting to compute");
    first += static_cast<cl_uint>(grid[1]);
  }
}

void Bank::serve(const std::vector<Visit*>& round) {
  std::vector<Bytes> mail_starts{0};
  for (const Visit* visit : round) mail_starts.push_back(mail_starts.back() + visit->errand.mail_size);
  launch(round, mail_starts);
  const auto read = [this](const Buffer& buffer, Bytes at, std::span<std::byte> bytes) {
    if (bytes.empty()) return;
    check(api().EnqueueReadBuffer(queue_.get(), buffer.get(), CL_FALSE, at, bytes.size(), bytes.data(), 0,
                                  nullptr, nullptr),
          "giving results");
  };
  read(mail_.remote, 0, {mail_.here, mail_starts.back()});
  for (const Visit* visit : round) {
    for (const auto& [at, bytes] : visit->errand.writes) {
      if (bytes.empty()) continue;
      check(api().EnqueueWriteBuffer(queue_.get(), memory_.get(), CL_FALSE, visit->berth + at, bytes.size(),
                                     bytes.data(), 0, nullptr, nullptr),
            "taking a sample");
    }
    for (const auto& [at, bytes] : visit->errand.reads) read(memory_, visit->berth + at, bytes);
  }
  check(api().Finish(queue_.get()), "computing");
  for (std::size_t i = 0; i < round.size(); ++i)
    round[i]->mail.assign(mail_.here + mail_starts[i], mail_.here + mail_starts[i + 1]);
}

void Bank::lead_round() {
  // A visit may end as soon as it has been told, and its promise with it.
  const auto tell = [](Visit* visit, bool leads) { std::exchange(visit->leads, {}).set_value(leads); };
  std::unique_lock lock(mutex_);
  const std::vector<Visit*> round = std::exchange(waiting_, {});
  lock.unlock();
  try {
    serve(round);
  } catch (const std::exception&) {
    for (Visit* visit : round) visit->failure = std::current_exception();
    // No transfer may outlast the memory of its errand.
    api().Finish(queue_.get());
  }
  lock.lock();
  has_leader_ = !waiting_.empty();
  if (has_leader_) tell(waiting_.front(), true);
  lock.unlock();
  for (Visit* visit : round) tell(visit, false);
}

// One of the callers leads each round, so that a sample that is alone waits for no other thread.
std::vector<std::byte> Bank::run(int berth, const Errand& errand) {
  Visit own{berth * berth_size_, errand};
  std::future<bool> leads = own.leads.get_future();
  std::unique_lock lock(mutex_);
  waiting_.push_back(&own);
  const bool follows = std::exchange(has_leader_, true);
  lock.unlock();
  if (!follows || leads.get()) lead_round();
  if (own.failure) std::rethrow_exception(own.failure);
  return std::move(own.mail);
}

}  // namespace firn::model::opencl
