#include <set>

#include "base/message.hpp"
#include "methods.hpp"

namespace haply {
namespace {

constexpr std::size_t kMostBatches = 32;

template <typename Visit>
void visit_fields(Inference& inference, Visit visit) {
  const auto visit_size = [&](auto& items) {
    std::size_t size = items.size();
    visit(size);
    items.resize(size);
  };
  visit(inference.evidence);
  visit_size(inference.answers);
  for (Answer& answer : inference.answers) {
    visit(answer.query, answer.value, answer.lower, answer.upper, answer.guarantee, answer.line, answer.column,
          answer.is_cut_short, answer.confidence, answer.samples, answer.effective_samples, answer.sampler,
          answer.proofs_upper);
    visit_size(answer.proofs);
    for (Proof& proof : answer.proofs) visit(proof.value, proof.facts);
  }
}

}  // namespace

Inference infer_in_batches(Context& context, const Goals& goals, const std::function<Inference(const Goals&)>& infer) {
  const Cluster cluster = context.budget.limits().cluster;
  const std::size_t size = goals.queries.size();
  const std::size_t count = std::min(size, kMostBatches);
  if (!cluster || count < 2) return infer(goals);
  std::vector<std::string> tasks;
  for (std::size_t i = 0; i < count; ++i)
    tasks.push_back(Message().write(size * i / count, size * (i + 1) / count).bytes);
  const auto serve = [&](const std::string& task) {
    std::ptrdiff_t first = 0;
    std::ptrdiff_t end = 0;
    Message(task).read(first, end);
    Inference part = infer({{goals.queries.begin() + first, goals.queries.begin() + end}, goals.evidence});
    Message result;
    visit_fields(part, [&](const auto&... fields) { result.write(fields...); });
    return result.bytes;
  };
  Inference whole;
  std::set<std::string> answered;
  for (const std::string& bytes : cluster(context.budget.phase_count++, tasks, serve)) {
    Message result(bytes);
    Inference part;
    visit_fields(part, [&](auto&... fields) { result.read(fields...); });
    whole.evidence = part.evidence;
    for (Answer& answer : part.answers) {
      if (answered.insert(answer.query).second) whole.answers.push_back(std::move(answer));
    }
  }
  return whole;
}

}  // namespace haply
