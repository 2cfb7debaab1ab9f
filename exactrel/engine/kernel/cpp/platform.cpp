#include "platform.hpp"

#include <initializer_list>
#include <new>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#else
#include <sys/mman.h>
#include <sys/resource.h>
#endif
#ifdef __linux__
#include <pthread.h>
#include <sched.h>
#endif
#ifdef __x86_64__
#include <cpuid.h>
#endif

#if defined(__MINGW32__) && defined(__x86_64__)
// The error bounds need the exact error of a product, and MinGW's own fma loses it. This one takes
// its place where the processor has no such instruction. A __float128 holds the whole product.
extern "C" double fma(double a, double b, double c) { return __float128(a) * b + c; }
#endif

namespace exactrel {

#ifdef _WIN32

void* reserve_pages(std::size_t bytes) {
  void* start = VirtualAlloc(nullptr, bytes, MEM_RESERVE, PAGE_READWRITE);
  if (!start) throw std::bad_alloc();
  return start;
}

// Windows counts what is committed against its memory and page file, even if it is never touched.
void commit_pages(void* start, std::size_t bytes) {
  if (bytes && !VirtualAlloc(start, bytes, MEM_COMMIT, PAGE_READWRITE)) throw std::bad_alloc();
}

void release_pages(void* start, std::size_t) { VirtualFree(start, 0, MEM_RELEASE); }

bool addresses_are_limited() { return false; }

#else

void* reserve_pages(std::size_t bytes) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  return start;
}

void commit_pages(void*, std::size_t) {}

void release_pages(void* start, std::size_t bytes) { munmap(start, bytes); }

bool addresses_are_limited() {
  rlimit limit;
  for (auto kind : {RLIMIT_AS, RLIMIT_DATA})
    if (!getrlimit(kind, &limit) && limit.rlim_cur != RLIM_INFINITY) return true;
  return false;
}

#endif

#ifdef __linux__

void prefer_huge_pages(void* start, std::size_t bytes) { madvise(start, bytes, MADV_HUGEPAGE); }

// Linux may queue a new thread behind its busy parent for milliseconds, which is all that a small
// problem takes.
void start_elsewhere(std::thread& thread) {
  cpu_set_t allowed;
  const int own = sched_getcpu();
  if (own < 0 || own >= CPU_SETSIZE || sched_getaffinity(0, sizeof allowed, &allowed)) return;
  cpu_set_t others = allowed;
  CPU_CLR(own, &others);
  if (!CPU_COUNT(&others)) return;
  pthread_setaffinity_np(thread.native_handle(), sizeof others, &others);
  pthread_setaffinity_np(thread.native_handle(), sizeof allowed, &allowed);
}

#else

void prefer_huge_pages(void*, std::size_t) {}
void start_elsewhere(std::thread&) {}

#endif

#ifdef __x86_64__

// The processor is asked directly, as __builtin_cpu_supports needs a library that Clang does not
// link on every system.
namespace {

struct Cpuid {
  explicit Cpuid(unsigned leaf) { __get_cpuid_count(leaf, 0, &eax, &ebx, &ecx, &edx); }
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
};

bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

bool system_saves_wide_registers() {
  constexpr unsigned XMM_AND_YMM = 0b110;
  unsigned saved;
  asm volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
  return has_all(saved, XMM_AND_YMM);
}

}  // namespace

bool has_avx2() {
  return has_all(Cpuid(1).ecx, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT) &&
         has_all(Cpuid(7).ebx, bit_AVX2 | bit_BMI | bit_BMI2) && system_saves_wide_registers();
}

bool has_quick_bit_selection() {
  constexpr unsigned ZEN_3 = 0x19;
  const unsigned version = Cpuid(1).eax;
  const unsigned family = (version >> 8 & 0xf) + (version >> 20 & 0xff);
  return Cpuid(0).ebx == signature_INTEL_ebx || family >= ZEN_3;
}

#endif

}  // namespace exactrel
