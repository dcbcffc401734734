#include <fmt/core.h>

#include <atomic>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "sampling/lazy/lazy_sampling.hpp"
#include "tasks/infer/methods.hpp"
#include "tasks/infer/replica.hpp"

namespace haply {
namespace {

/// Lazy sampling on all threads. The calling thread runs the model itself, and each other one a replica (the shortcut
/// "replicas"). A world depends on the seed and its number alone, so it does not matter which of them draws it.
class LazyThreads {
 public:
  LazyThreads(Context& context, const Goals& goals, std::uint64_t seed)
      : context_(context), goals_(goals), seed_(seed), environment_(context.engine.environment) {
    Worker& own = workers_.emplace_back(nullptr, context, goals, seed);
    number_new_instances(own);
    asked_count_ = instances_.size();
    // What worlds write must come in their order.
    for (const auto channel : {&Environment::write, &Environment::write_diagnostic}) {
      if (!(environment_.*channel)) continue;
      context.engine.environment.*channel = [this, channel](std::string_view text) {
        has_written_ = true;
        (environment_.*channel)(text);
      };
    }
  }
  LazyThreads(const LazyThreads&) = delete;
  LazyThreads& operator=(const LazyThreads&) = delete;
  ~LazyThreads() { context_.engine.environment = std::move(environment_); }

  Inference run(const Stopping& stopping) {
    const Stopwatch watch;
    Sampler sampler = workers_[0].sampling.sampler();
    sampler.source_count = [this](std::size_t wanted) { return prepare(wanted); };
    sampler.make_source = [this](Budget&) {
      return [this](std::uint64_t block, std::uint64_t most, Budget&) { return draw_on_this_thread(block, most); };
    };
    Estimates estimates = estimate(sampler, stopping, context_.budget);
    pass_output_on();
    context_.report("sample", watch,
                    [&] { return fmt::format("{} worlds by {}", estimates.tally.tried, sampler.method); });
    context_.wind_up();

    // The ground queries, and then the instances that held, as they first did.
    std::vector<Id> order = identity(size_of(estimates.of_queries));
    std::erase_if(order, [&](Id id) { return id >= asked_count_ && estimates.of_queries[id].value.is_zero(); });
    std::sort(order.begin() + static_cast<std::ptrdiff_t>(asked_count_), order.end(), [&](Id a, Id b) {
      return std::tie(instances_[a].first_world, instances_[a].text) <
             std::tie(instances_[b].first_world, instances_[b].text);
    });
    estimates.of_queries = select(estimates.of_queries, order);
    std::vector<Subject> subjects;
    subjects.reserve(order.size());
    for (const Id id : order) subjects.push_back(goals_.queries[instances_[id].query]);
    Inference inference{.evidence = estimates.tally.weight / static_cast<double>(estimates.tally.tried)};
    add_estimates(context_, subjects, estimates, sampler.method, stopping.confidence, inference);
    for (std::size_t i = 0; i < order.size(); ++i) inference.answers[i].query = instances_[order[i]].text;
    return inference;
  }

 private:
  static constexpr std::uint64_t kWorldsPerBlock = 16;

  struct Instance {
    std::string text;
    Id query;
    std::uint64_t first_world = UINT64_MAX;
  };
  struct Worker {
    Worker(std::unique_ptr<Replica> owned, Context& context, const Goals& goals, std::uint64_t seed)
        : replica(std::move(owned)), program(context.engine.program), sampling(context.engine, goals, seed) {}

    std::unique_ptr<Replica> replica;
    const Program& program;
    LazySampling sampling;
    std::vector<Id> numbers;                  ///< Of its instances, among those of all workers.
    std::vector<std::uint64_t> first_worlds;  ///< In which it saw them hold.
    std::atomic<bool> is_busy = false;
  };

  /// Replicas are made once sampling has cost more than they will.
  std::size_t prepare(std::size_t wanted) {
    pass_output_on();
    if (has_written_) return 1;
    while (workers_.size() < wanted && may_replicate_ && context_.budget.work() > work_before_replicas_) {
      may_replicate_ = can_be_replicated(context_.engine) && context_.budget.shortcuts.allows("replicas");
      std::unique_ptr<Replica> replica = may_replicate_ ? replicate(context_, goals_) : nullptr;
      may_replicate_ = replica != nullptr;
      if (!may_replicate_) break;
      context_.budget.shortcuts.note("replicas");
      Replica& own = *replica;
      workers_.emplace_back(std::move(replica), *own.context, own.goals, seed_);
    }
    return std::min(wanted, workers_.size());
  }

  void pass_output_on() {
    const Environment& environment = context_.engine.environment;
    for (const Worker& worker : workers_) {
      if (!worker.replica) continue;
      const std::string output = std::exchange(worker.replica->output, "");
      const std::string diagnostics = std::exchange(worker.replica->diagnostics, "");
      if (environment.write && !output.empty()) environment.write(output);
      if (environment.write_diagnostic && !diagnostics.empty()) environment.write_diagnostic(diagnostics);
    }
  }

  Tally draw_on_this_thread(std::uint64_t block, std::uint64_t most) {
    const std::size_t first = std::this_thread::get_id() == caller_ ? 0 : 1;
    std::size_t at = first;
    while (workers_[at].is_busy.exchange(true)) {
      if (++at < workers_.size()) continue;
      at = first;
      std::this_thread::yield();
    }
    struct Release {
      Worker& worker;
      ~Release() { worker.is_busy = false; }
    } const release{workers_[at]};
    return draw(release.worker, block, most);
  }

  Tally draw(Worker& worker, std::uint64_t block, std::uint64_t most) {
    Tally tally{.hits = std::vector<Real>(asked_count_)};
    for (; tally.tried < kWorldsPerBlock && tally.accepted < most; ++tally.tried) {
      const std::uint64_t world = block * kWorldsPerBlock + tally.tried;
      if (!worker.sampling.draw(world)) continue;
      tally += Tally::of(0, 1);
      number_new_instances(worker);
      for (const Id place : worker.sampling.holding()) {
        const Id number = worker.numbers[place];
        if (number >= tally.hits.size()) tally.hits.resize(number + 1);
        tally.hits[number] += 1;
        if (world >= worker.first_worlds[place]) continue;
        worker.first_worlds[place] = world;
        const std::scoped_lock lock(mutex_);
        instances_[number].first_world = std::min(instances_[number].first_world, world);
      }
    }
    return tally;
  }

  void number_new_instances(Worker& worker) {
    for (std::size_t place = worker.numbers.size(); place < worker.sampling.instances().size(); ++place) {
      std::string text = worker.program.write(worker.sampling.instances()[place].term);
      const std::scoped_lock lock(mutex_);
      const auto [known, is_new] = numbers_.emplace(text, size_of(instances_));
      if (is_new) instances_.push_back({std::move(text), worker.sampling.query_of(place)});
      worker.numbers.push_back(known->second);
      worker.first_worlds.push_back(UINT64_MAX);
    }
  }

  Context& context_;
  const Goals& goals_;
  std::uint64_t seed_;
  Environment environment_;  ///< As it was.
  std::thread::id caller_ = std::this_thread::get_id();
  std::uint64_t work_before_replicas_ = context_.budget.work() + 500'000 + 100 * context_.engine.program.row_count();
  bool may_replicate_ = true;
  bool has_written_ = false;
  std::deque<Worker> workers_;
  std::size_t asked_count_ = 0;
  std::mutex mutex_;  ///< For what follows.
  std::map<std::string, Id> numbers_;
  std::vector<Instance> instances_;
};

}  // namespace

Inference infer_lazily(Context& context, const Goals& goals, const Stopping& stopping, std::uint64_t seed) {
  return LazyThreads(context, goals, seed).run(stopping);
}

}  // namespace haply
