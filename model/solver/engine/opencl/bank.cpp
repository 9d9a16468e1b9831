#include "model/solver/engine/opencl/bank.hpp"

#include <algorithm>
#include <utility>

namespace firn::model::opencl {
namespace {

// Work on vectors stays within a strand, so it need not wait for other work-items to finish the order before.
std::vector<std::span<const Order>> launches_of(const std::vector<Order>& orders) {
  std::vector<std::span<const Order>> launches;
  const auto can_follow = [](std::span<const Order> launch, const Order& order) {
    if (order.task < first_vector_task || launch.back().mail != 0) return false;
    const bool moves_nodes = order.task == assign_displacements || order.task == add_displacements;
    return launch[0].task >= first_vector_task || (launch[0].task == find_accelerations && !moves_nodes);
  };
  for (const Order& order : orders) {
    if (!launches.empty() && can_follow(launches.back(), order))
      launches.back() = {launches.back().data(), &order + 1};
    else
      launches.emplace_back(&order, 1);
  }
  return launches;
}

}  // namespace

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

// Each launch serves every errand. The errands end together, since last orders are alike in size.
void Bank::launch(const std::vector<Visit*>& round, const std::vector<Bytes>& mail_starts) {
  std::size_t launches = 0, total = 0;
  for (const Visit* visit : round) {
    launches = std::max(launches, visit->launches.size());
    total += visit->errand.orders.size();
  }
  if (total == 0) return;
  enlarge(orders_, total * sizeof(Order));
  enlarge(mail_, mail_starts.back());
  auto* const table = reinterpret_cast<Order*>(orders_.here);
  std::vector<std::array<std::size_t, 2>> grids(launches);
  std::size_t placed = 0, last_follower = total;
  for (std::size_t launch = 0; launch < launches; ++launch) {
    for (std::size_t i = 0; i < round.size(); ++i) {
      const auto& own = round[i]->launches;
      if (launch + own.size() < launches) continue;
      const std::span<const Order> chain = own[launch + own.size() - launches];
      for (const Order& given : chain) {
        Order& order = table[&given == chain.data() ? placed++ : last_follower] = given;
        order.berth = round[i]->berth;
        order.log += mail_starts[i];
        if (order.mail != 0) order.mail += mail_starts[i];
        if (&given != &chain.back()) order.next = static_cast<Count>(--last_follower);
      }
      grids[launch] = {std::max(grids[launch][0], std::size_t{chain[0].groups} * group_size),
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

// A round lasts as long as its longest errand, and a solver's many short ones should not wait for other
// samples' steps. So it takes the errands up to that length which serves the most for its time. Call with the
// mutex held.
std::vector<Bank::Visit*> Bank::choose_round() {
  constexpr double launches_for_a_wait = 2;
  const auto length = [](const Visit* visit) { return visit->launches.size(); };
  std::ranges::stable_sort(waiting_, {}, length);
  double served = 0, best = 0;
  auto end = waiting_.begin();
  for (auto visit = waiting_.begin(); visit != waiting_.end(); ++visit) {
    served += (*visit)->urgency++;
    const double rate = served / (static_cast<double>(length(*visit)) + launches_for_a_wait);
    if (rate < best) continue;
    best = rate;
    end = visit + 1;
  }
  std::vector<Visit*> round(waiting_.begin(), end);
  waiting_.erase(waiting_.begin(), end);
  return round;
}

// Returns whether the leader's own errand was in it. If not, it leads the next round too.
bool Bank::lead_round(const Visit& own) {
  // A visit may end as soon as it has been told, and its promise with it.
  const auto tell = [](Visit* visit, bool leads) { std::exchange(visit->leads, {}).set_value(leads); };
  std::unique_lock lock(mutex_);
  const std::vector<Visit*> round = choose_round();
  lock.unlock();
  try {
    serve(round);
  } catch (const std::exception&) {
    for (Visit* visit : round) visit->failure = std::current_exception();
    // No transfer may outlast the memory of its errand.
    api().Finish(queue_.get());
  }
  const bool is_served = std::ranges::count(round, &own) > 0;
  if (is_served) {
    lock.lock();
    has_leader_ = !waiting_.empty();
    if (has_leader_) tell(waiting_.front(), true);
    lock.unlock();
  }
  for (Visit* visit : round) tell(visit, false);
  return is_served;
}

// One of the callers leads each round, so that a sample that is alone waits for no other thread.
std::vector<std::byte> Bank::run(int berth, const Errand& errand) {
  Visit own{berth * berth_size_, errand, launches_of(errand.orders)};
  std::future<bool> leads = own.leads.get_future();
  std::unique_lock lock(mutex_);
  waiting_.push_back(&own);
  const bool follows = std::exchange(has_leader_, true);
  lock.unlock();
  for (bool is_served = follows && !leads.get(); !is_served;) is_served = lead_round(own);
  if (own.failure) std::rethrow_exception(own.failure);
  return std::move(own.mail);
}

}  // namespace firn::model::opencl
