// The three innermost operations, once for each instruction set. One is chosen at run time;
// all give the same bits.
#pragma once

#include <cstdlib>
#include <string_view>

#include "base.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#define EXACTREL_AVX2 __attribute__((target("avx2,bmi,bmi2,fma,popcnt")))
#define EXACTREL_AVX512 \
  __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx2,bmi,bmi2,fma,popcnt")))
#endif

namespace exactrel {

struct Portable {
  // Runs job(isa) as a function of its own, with all that it calls compiled for this set.
  template <class Job>
  __attribute__((noinline)) static auto run(Job job) { return job(Portable{}); }

  // The bits of `word` under `mask`, moved together.
  static Word extract(Word word, Word mask) {
    Word packed = 0;
    for (int filled = 0; mask;) {
      int start = __builtin_ctzll(mask);
      Word run = mask & ~(mask + (Word(1) << start));
      packed |= (word & run) >> (start - filled);
      filled += __builtin_popcountll(run);
      mask ^= run;
    }
    return packed;
  }

  // scores[b] = the sum of weights[i] over the words column[i * stride] that hold bit b.
  static void score(const Word* column, int stride, const float* weights, int count, float* scores) {
    std::fill_n(scores, 64, 0.0f);
    for (int i = 0; i < count; ++i)
      each_bit(column + std::size_t(i) * stride, 1, [&](int bit) { scores[bit] += weights[i]; });
  }

  // Whether `set` holds one of the sets in `blocks`. A block is eight sets, word by word.
  static bool holds_any(const Word* set, int words, const Word* blocks, int count) {
    for (; count > 0; count -= 8, blocks += 8 * words) {
      Word outside[8] = {};
      for (int w = 0; w < words; ++w)
        for (int i = 0; i < 8; ++i) outside[i] |= blocks[8 * w + i] & ~set[w];
      for (int i = 0; i < std::min(count, 8); ++i)
        if (!outside[i]) return true;
    }
    return false;
  }
};

#ifdef __x86_64__
struct Avx2 {
  template <class Job>
  EXACTREL_AVX2 __attribute__((noinline, flatten)) static auto run(Job job) { return job(Avx2{}); }

  EXACTREL_AVX2 static Word extract(Word word, Word mask) { return _pext_u64(word, mask); }

  EXACTREL_AVX2 static void score(const Word* column, int stride, const float* weights, int count,
                                  float* scores) {
    const __m256i to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    __m256 sums[8] = {};
    for (int i = 0; i < count; ++i, column += stride)
      for (int part = 0; part < 8; ++part) {
        __m256i held = _mm256_sllv_epi32(_mm256_set1_epi32(int(*column >> 8 * part)), to_sign);
        __m256 mask = _mm256_castsi256_ps(_mm256_srai_epi32(held, 31));
        sums[part] += _mm256_and_ps(mask, _mm256_set1_ps(weights[i]));
      }
    std::memcpy(scores, sums, sizeof sums);
  }

  EXACTREL_AVX2 static bool holds_any(const Word* set, int words, const Word* blocks, int count) {
    for (; count > 0; count -= 8, blocks += 8 * words) {
      unsigned inside = 0;
      for (int half = 0; half < 8; half += 4) {
        __m256i outside = {};
        for (int w = 0; w < words; ++w) {
          auto sets = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(blocks + 8 * w + half));
          outside |= sets & ~_mm256_set1_epi64x(set[w]);
        }
        inside |= _mm256_movemask_pd(__m256d(_mm256_cmpeq_epi64(outside, __m256i{}))) << half;
      }
      if (inside) return __builtin_ctz(inside) < count;
    }
    return false;
  }
};

struct Avx512 : Avx2 {
  template <class Job>
  EXACTREL_AVX512 __attribute__((noinline, flatten)) static auto run(Job job) { return job(Avx512{}); }

  EXACTREL_AVX512 static void score(const Word* column, int stride, const float* weights, int count,
                                    float* scores) {
    __m512 sums[4] = {};
    for (int i = 0; i < count; ++i, column += stride) {
      __m512 weight = _mm512_set1_ps(weights[i]);
      __mmask16 held[4];
      std::memcpy(held, column, sizeof held);
      for (int part = 0; part < 4; ++part)
        sums[part] = _mm512_mask_add_ps(sums[part], held[part], sums[part], weight);
    }
    std::memcpy(scores, sums, sizeof sums);
  }

  EXACTREL_AVX512 static bool holds_any(const Word* set, int words, const Word* blocks, int count) {
    for (; count > 0; count -= 8, blocks += 8 * words) {
      __m512i outside = {};
      for (int w = 0; w < words; ++w)
        outside |= _mm512_loadu_si512(blocks + 8 * w) & ~_mm512_set1_epi64(set[w]);
      if (unsigned inside = _mm512_testn_epi64_mask(outside, outside))
        return __builtin_ctz(inside) < count;
    }
    return false;
  }
};
#endif

// The best instruction set of this processor, unless EXACTREL_SIMD names a lesser one.
inline std::string_view instruction_set() {
  static const std::string_view chosen = []() -> std::string_view {
#ifdef __x86_64__
    const char* setting = std::getenv("EXACTREL_SIMD");
    std::string_view most = setting ? setting : "";
    if (most != "portable" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
        __builtin_cpu_supports("fma")) {
      bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                  __builtin_cpu_supports("avx512vl");
      return wide && most != "avx2" ? "avx512" : "avx2";
    }
#endif
    return "portable";
  }();
  return chosen;
}

// Runs job(isa), with all that it calls compiled for the chosen instruction set.
template <class Job>
auto with_best_instructions(Job job) {
#ifdef __x86_64__
  static const bool wide = instruction_set() == "avx512", narrow = instruction_set() == "avx2";
  if (wide) return Avx512::run(job);
  if (narrow) return Avx2::run(job);
#endif
  return Portable::run(job);
}

}  // namespace exactrel
