// The kernel without Python, for systems where only a compiler is at hand. Expected values come
// from counting states, or from plain loops. Every bit is true with the chance 1/2.
#include <cmath>
#include <cstdio>
#include <random>
#include <string>

#include "diagram.hpp"
#include "evaluation.hpp"
#include "search.hpp"
#include "sweep.hpp"
#include "sweep_specs.hpp"

using namespace exactrel;

namespace {

constexpr Word PRIME = 1'000'000'007;
// Far more than the machine has, as the kernel must take only what it uses.
constexpr std::size_t HUGE_BUDGET = std::size_t(64) << 30;

int failures = 0;
Poller never_stops([] {});
std::mt19937_64 random_word(1);

void expect(bool is_true, const std::string& what) {
  std::printf("%s: %s\n", is_true ? "passed" : "FAILED", what.c_str());
  std::fflush(stdout);
  failures += !is_true;
}

template <class Error, class Job>
bool throws(Job job) {
  try {
    job();
  } catch (const Error&) {
    return true;
  }
  return false;
}

// Sets of binary components, as one core that no module or factor has been taken from.
struct Problem {
  explicit Problem(int bits) : firsts(bits), variables(bits) {
    std::iota(firsts.begin(), firsts.end(), 0);
    std::iota(variables.begin(), variables.end(), FIRST_BIT);
  }

  Family family() const { return sets.over(span_of(firsts)); }
  Ref first_gate() const { return FIRST_BIT + firsts.size(); }

  std::unique_ptr<Search> search(
      Rule rule, int threads, MemoryBudget& budget, std::function<void()> check = [] {}) const {
    const CoreStart cores[] = {{0, 0}, {std::int64_t(sets.size()), std::int64_t(firsts.size())}};
    const OutlineView outline{firsts.size(), family(), span_of(variables), {cores, 2}, {}, {},
                              first_gate()};
    return std::make_unique<Search>(outline, rule, threads, budget, check);
  }

  Sets sets;
  std::vector<std::int32_t> firsts;
  std::vector<Ref> variables;
  // The states in which some set holds, modulo PRIME, and their share of all states.
  Word working_states = 0;
  double chance = 0;
};

// Distinct sets of equal size, so that none holds another.
Problem random_sets(int bits, std::size_t count, int size) {
  Problem problem(bits);
  std::vector<bool> works(std::size_t(1) << bits);
  while (problem.sets.size() < count) {
    const Word set = random_word() % works.size();
    if (count_bits(set) != size || works[set]) continue;
    works[set] = true;
    each_bit(&set, 1, [&](int bit) { problem.sets.tops.push_back(bit); });
    problem.sets.close();
  }
  for (std::size_t state = 0; state < works.size(); ++state) {
    for (int bit = 0; bit < bits && !works[state]; ++bit)
      works[state] = works[state & ~(std::size_t(1) << bit)];
    problem.working_states += works[state];
  }
  problem.chance = double(problem.working_states) / works.size();
  return problem;
}

// Some `length` neighbours in a row of bits are all true.
Problem runs(int bits, int length) {
  Problem problem(bits);
  for (int first = 0; first + length <= bits; ++first) {
    for (int bit = first; bit < first + length; ++bit) problem.sets.tops.push_back(bit);
    problem.sets.close();
  }
  // The rows so far, by the run at their end. The last place has those that had a whole run.
  std::vector<Word> rows(length + 1);
  std::vector<double> chances(length + 1);
  rows[0] = 1;
  chances[0] = 1;
  auto add_bit = [&](auto& by_run, auto reduced) {
    const auto unfinished = std::accumulate(by_run.begin(), by_run.end() - 1, by_run[0] * 0);
    by_run[length] = reduced(2 * by_run[length] + by_run[length - 1]);
    for (int run = length - 1; run; --run) by_run[run] = reduced(by_run[run - 1]);
    by_run[0] = reduced(unfinished);
  };
  for (int bit = 0; bit < bits; ++bit) {
    add_bit(rows, [](Word count) { return count % PRIME; });
    add_bit(chances, [](double chance) { return chance / 2; });
  }
  problem.working_states = rows[length];
  problem.chance = chances[length];
  return problem;
}

bool gives(const Form& form, const Problem& problem) {
  const std::size_t bits = problem.firsts.size();
  constexpr Word HALF = (PRIME + 1) / 2;
  const std::vector<Residues::Value> residues(bits, {HALF, HALF, HALF, HALF});
  Word states =
      in_residues(form, span_of(residues), {PRIME, PRIME, PRIME, PRIME}, never_stops)[0][0];
  for (std::size_t bit = 0; bit < bits; ++bit) states = 2 * states % PRIME;
  const std::vector<Balls::Value> balls(bits, {Balls::ONE / 2, 0, 0});
  const Balls::Value ball = in_balls(form, span_of(balls), never_stops)[0];
  const double chance = (ball.high + ball.low) / Balls::ONE;
  return states == problem.working_states && std::abs(chance - problem.chance) < 1e-13;
}

bool gives(const Circuit& circuit, const Problem& problem) {
  return gives(CircuitFold{{circuit.gates.data(), circuit.size}, circuit.root, false, false},
               problem);
}

void test_bits() {
  bool is_right = true;
  for (int trial = 0; trial < 1000; ++trial) {
    const Word word = random_word();
    const Word mask = (random_word() >> trial % 64) | Word(1) << trial % 61;
    std::vector<int> places;
    Word together = 0;
    for (int place = 0; place < 64; ++place) {
      if (!(mask >> place & 1)) continue;
      together |= (word >> place & 1) << places.size();
      places.push_back(place);
    }
    is_right &= count_bits(mask) == int(places.size()) && lowest_bit(mask) == places.front() &&
                highest_bit(mask) == places.back();
    const Selection selection(mask, Portable{});
    is_right &= selection.extract(word, Portable{}) == together &&
                selection.deposit(together, Portable{}) == (word & mask);
#ifdef __x86_64__
    if (!has_avx2()) continue;
    is_right &=
        extract_bits(word, mask) == together && deposit_bits(together, mask) == (word & mask);
#endif
  }
  expect(is_right, "counting and selecting bits");
}

// The error bounds rest on a fused multiply-add that rounds once, which some libraries get wrong.
void test_products() {
  bool is_right = true;
  for (int trial = 0; trial < 100'000; ++trial) {
    const Word a = random_word() >> 11 | Word(1) << 52;
    const Word b = random_word() >> 11 | Word(1) << 52;
    const Balls::Value product = with_best_instructions(
        [&](auto) { return Balls{}.mul({double(a), 0, 0}, {b * Balls::ONE, 0, 0}); });
    const Wide high = Wide(Word(std::ldexp(product.high, -50))) << 50;
    is_right &= high + std::int64_t(product.low) == Wide(a) * b;
  }
  expect(is_right, "a product of two floats is held exactly in two");
}

void test_methods(const std::string& name, const Problem& problem) {
  MemoryBudget budget(HUGE_BUDGET);
  bool is_right = true;
  for (Rule rule : {Rule::PIVOT, Rule::PRODUCTS, Rule::MIXED})
    for (int threads : {1, 4}) {
      const auto search = problem.search(rule, threads, budget);
      is_right &= search->advance(INFINITY) && gives(search->circuit(), problem);
    }
  expect(is_right, "decomposition of " + name);
  Diagram diagram(problem.family(), span_of(problem.firsts), budget, [] {});
  is_right = diagram.advance(INFINITY) &&
             gives(diagram.circuit(span_of(problem.variables), problem.first_gate()), problem);
  expect(is_right, "ordered diagram of " + name);
}

void test_baselines() {
  const Problem problem = random_sets(12, 14, 4);
  std::size_t terms = 0;
  expect(gives(SignedSum{problem.family(), false, terms}, problem) && terms == (1 << 14) - 1,
         "inclusion-exclusion");
  expect(gives(SignedSum{problem.family(), true, terms}, problem), "disjoint products");
  expect(gives(BoxSum(problem.family(), terms), problem), "state-space decomposition");
}

void test_bounds(const Problem& problem) {
  MemoryBudget budget(HUGE_BUDGET);
  const auto search = problem.search(Rule::PIVOT, 4, budget);
  const std::vector<Bounds> halves(problem.firsts.size(), {0.5, 0.5});
  bool is_right = true;
  Bounds failure{0, 1};
  while (is_right && failure[1] - failure[0] > 1e-9) {
    search->narrow(INFINITY);
    failure = search->bounds(span_of(halves));
    is_right = failure[0] <= 1 - problem.chance && 1 - problem.chance <= failure[1];
  }
  expect(is_right, "bounds hold the value as they narrow");
  expect(budget.used() > 4 * Mapping::LIGHT, "that search outgrew its first pages");
}

void test_stopping(const Problem& problem) {
  struct Interrupted {};
  MemoryBudget small(1 << 20);
  MemoryBudget large(HUGE_BUDGET);
  auto interrupt = [] { throw Interrupted{}; };
  expect(throws<std::bad_alloc>([&] { problem.search(Rule::PIVOT, 4, small)->advance(INFINITY); }),
         "the cap on memory stops all threads");
  expect(throws<Interrupted>(
             [&] { problem.search(Rule::PIVOT, 4, large, interrupt)->advance(INFINITY); }),
         "an interruption stops all threads");
  expect(!small.used() && !large.used(), "they give their memory back");
}

// The bridge carries one unit in 16 of its 32 states, and two in the 2 with all four outer links.
void test_sweep(Amount demand, Word working_states) {
  CutProblem bridge{
      {}, {{NEAR_SIDE}, {NEAR_SIDE, FAR_SIDE}, {NEAR_SIDE, FAR_SIDE}, {FAR_SIDE}}, demand, demand};
  for (auto [tail, head] : {std::pair{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}})
    bridge.elements.push_back({tail, head, true, {0, 1}});
  Problem problem(5);
  problem.working_states = working_states;
  problem.chance = working_states / 32.0;
  MemoryBudget budget(HUGE_BUDGET);
  Sweep sweep(cut_values(bridge, budget, never_stops), successors(budget), budget, never_stops);
  expect(sweep.advance(SIZE_MAX) &&
             gives(sweep.circuit(span_of(problem.variables), problem.first_gate()), problem),
         "a flow of " + std::to_string(demand) + " over the bridge");
}

}  // namespace

int main() {
  std::printf("instructions: %s\n", std::string(instruction_set()).c_str());
  test_bits();
  test_products();
  test_methods("300 random sets", random_sets(20, 300, 7));
  // Each number of words in a set has code of its own.
  for (int bits = 60; bits < 400; bits += 64)
    test_methods("runs in " + std::to_string(bits) + " bits", runs(bits, 6));
  test_baselines();
  const Problem large = random_sets(24, 2000, 10);
  test_bounds(large);
  test_stopping(large);
  test_sweep(1, 16);
  test_sweep(2, 2);
  return failures != 0;
}
