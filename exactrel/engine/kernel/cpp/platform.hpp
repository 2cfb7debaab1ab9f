// All that the kernel asks of the compiler, the processor and the operating system beyond C++17.
// The system calls are in platform.cpp, which keeps the system's macros out of the other files.
#pragma once

#if !defined(__GNUC__) && !defined(__clang__)
#error "The kernel needs GCC or Clang. In Visual Studio, add the C++ Clang tools for Windows."
#endif

#include <cstddef>
#include <cstdint>
#include <thread>

static_assert(sizeof(void*) == 8, "the kernel needs a 64-bit machine");
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "sets are packed low byte first");

// For functions that pass wide vectors: how those are passed depends on the instruction set, so a
// call must never cross from code compiled for one set to code compiled for another.
#define EXACTREL_INLINE __attribute__((always_inline)) inline
#define EXACTREL_NOINLINE __attribute__((noinline))

// These make a typedef of a number into a vector of such numbers.
#define EXACTREL_VECTOR(bytes) __attribute__((vector_size(bytes)))
#define EXACTREL_ALIGNED(bytes) __attribute__((aligned(bytes)))
#define EXACTREL_MAY_ALIAS __attribute__((may_alias))
#ifdef __clang__
#define EXACTREL_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define EXACTREL_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, decltype(a){__VA_ARGS__})
#endif

namespace exactrel {

using Word = std::uint64_t;
using Wide = unsigned __int128;  // Never divide one: on Windows, Clang links no routine for that.
typedef Word Four EXACTREL_VECTOR(32);

EXACTREL_INLINE int count_bits(Word word) { return __builtin_popcountll(word); }
EXACTREL_INLINE int parity(std::uint32_t bits) { return __builtin_parity(bits); }
// These two need a word that is not 0.
EXACTREL_INLINE int lowest_bit(Word word) { return __builtin_ctzll(word); }
EXACTREL_INLINE int highest_bit(Word word) { return 63 - __builtin_clzll(word); }

EXACTREL_INLINE void prefetch(const void* address) { __builtin_prefetch(address); }

// Atomic access to a word of plain memory.
EXACTREL_INLINE Word load_shared(const Word& word) {
  return __atomic_load_n(&word, __ATOMIC_ACQUIRE);
}
// Stores `value` if the word is as `expected`. Otherwise `expected` becomes what it is.
EXACTREL_INLINE bool replace_shared(Word& word, Word& expected, Word value) {
  return __atomic_compare_exchange_n(&word, &expected, value, false, __ATOMIC_ACQ_REL,
                                     __ATOMIC_ACQUIRE);
}

#ifdef __x86_64__
#define EXACTREL_AVX2 __attribute__((target("avx2,bmi,bmi2,fma,popcnt")))
// Compiles all that a function calls into the function itself.
#define EXACTREL_FLATTEN __attribute__((flatten))

// Whether code that is marked EXACTREL_AVX2 can run here.
bool has_avx2();
// Before Zen 3, AMD's processors take hundreds of cycles for the next two instructions.
bool has_quick_bit_selection();

// `volatile` keeps the compiler from running them ahead of the test that avoids them.
EXACTREL_INLINE Word extract_bits(Word word, Word mask) {
  asm volatile("pext %1, %0, %0" : "+r"(word) : "r"(mask));
  return word;
}
EXACTREL_INLINE Word deposit_bits(Word word, Word mask) {
  asm volatile("pdep %1, %0, %0" : "+r"(word) : "r"(mask));
  return word;
}

EXACTREL_AVX2 inline bool is_any_of_four_zero(const Word* words) {
  typedef double Signs EXACTREL_VECTOR(32);
  Four four;
  __builtin_memcpy(&four, words, sizeof four);
  return __builtin_ia32_movmskpd256(Signs(four == 0));
}
#endif

// Takes addresses for zeroed memory, or throws std::bad_alloc. A part of them must be committed
// before it is used, and takes memory once it is touched.
void* reserve_pages(std::size_t bytes);
void commit_pages(void* start, std::size_t bytes);
void prefer_huge_pages(void* start, std::size_t bytes);
void release_pages(void* start, std::size_t bytes);
// Whether `ulimit` counts reserved pages, though they are never touched.
bool addresses_are_limited();

// Moves a new thread to another processor than its parent's, and then leaves it free again.
void start_elsewhere(std::thread& thread);

}  // namespace exactrel
