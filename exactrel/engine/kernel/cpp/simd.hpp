// The hot loops are compiled twice, and the processor picks at run time. Both give the same bits.
#pragma once

#include <cstdlib>
#include <string_view>

#include "base.hpp"

namespace exactrel {

struct Portable {
  // Sets of up to this many words get code of their own. Each size adds to the time of a build, and
  // on x86-64 only old processors run this code.
#ifdef __x86_64__
  static constexpr int WIDEST = 0;
#else
  static constexpr int WIDEST = 5;
#endif

  // Runs job() as a function of its own, with all that it calls compiled for these instructions.
  template <class Job>
  EXACTREL_NOINLINE static auto run(Job job) {
    return job();
  }

  // Whether `extract` and `deposit` may be used; see selection.hpp.
  static constexpr bool selects_bits() { return false; }
  static Word extract(Word, Word) { std::abort(); }
  static Word deposit(Word, Word) { std::abort(); }
  // Whether any of four words is zero.
  static bool any_zero(const Word* four) {
    return std::min({four[0], four[1], four[2], four[3]}) == 0;
  }
};

#ifdef __x86_64__
struct Avx2 {
  static constexpr int WIDEST = 5;

  template <class Job>
  EXACTREL_AVX2 EXACTREL_NOINLINE EXACTREL_FLATTEN static auto run(Job job) {
    return job();
  }

  static bool selects_bits() { return SELECTS_BITS; }
  static Word extract(Word word, Word mask) { return extract_bits(word, mask); }
  static Word deposit(Word word, Word mask) { return deposit_bits(word, mask); }
  EXACTREL_AVX2 static bool any_zero(const Word* four) { return is_any_of_four_zero(four); }

 private:
  inline static const bool SELECTS_BITS = has_quick_bit_selection();
};
#endif

// "avx2" where the processor has it, unless EXACTREL_SIMD is "portable".
inline std::string_view instruction_set() {
#ifdef __x86_64__
  const char* setting = std::getenv("EXACTREL_SIMD");
  if (has_avx2() && std::string_view(setting ? setting : "") != "portable") return "avx2";
#endif
  return "portable";
}

// Runs job(isa) for the instruction set in use.
template <class Job>
auto with_best_instructions(Job job) {
#ifdef __x86_64__
  static const bool wide = instruction_set() == "avx2";
  if (wide) return Avx2::run([&] { return job(Avx2{}); });
#endif
  return job(Portable{});
}

}  // namespace exactrel
