// Large zeroed arrays that take memory only where they are touched, and never move.
#pragma once

#include <atomic>
#include <memory>

#include "base.hpp"
#include "memory.hpp"

namespace exactrel {

// Huge pages are far cheaper by the byte than small ones, but a small problem should not pay for a
// whole one. So a mapping's first part has small pages.
class Mapping {
 public:
  static constexpr std::size_t HUGE_PAGE = 2 << 20;
  static constexpr std::size_t SMALL_PART = 2 << 20;
  static constexpr std::size_t LIGHT = SMALL_PART + HUGE_PAGE;

  explicit Mapping(std::size_t size)
      : size(size), bytes_(size + 3 * HUGE_PAGE), start_(reserve_pages(bytes_)) {
    std::uintptr_t huge = (std::uintptr_t(start_) + SMALL_PART + HUGE_PAGE - 1) & -HUGE_PAGE;
    data = reinterpret_cast<char*>(huge - SMALL_PART);
    prefer_huge_pages(data + SMALL_PART, bytes_ - (huge - std::uintptr_t(start_)));
  }
  Mapping(const Mapping&) = delete;
  ~Mapping() { release_pages(start_, bytes_); }

  // Fresh pages cost a small problem a fifth of its time, so lightly used mappings are kept. Under
  // `ulimit`, large ones are not: they would use up the addresses.
  static Mapping* take(std::size_t size) {
    size = std::max(size, LIGHT);
    for (auto& spare : spares_)
      if (Mapping* kept = spare.exchange(nullptr)) {
        if (kept->size == size) return kept;
        delete spare.exchange(kept);
      }
    auto fresh = std::make_unique<Mapping>(size);
    commit_pages(fresh->data, LIGHT);  // `give_back` may write to all of it.
    return fresh.release();
  }
  static void give_back(Mapping* mapping, std::size_t used) {
    if (used <= LIGHT && (mapping->size == LIGHT || !addresses_are_limited())) {
      std::memset(mapping->data, 0, used);
      for (auto& spare : spares_) {
        mapping = spare.exchange(mapping);
        if (!mapping) break;
      }
    }
    delete mapping;
  }

  const std::size_t size;
  char* data;

 private:
  inline static std::atomic<Mapping*> spares_[8];
  const std::size_t bytes_;
  void* const start_;
};

// Marks a region that may be far larger than what comes to be used of it.
inline constexpr struct OnDemand {
} ON_DEMAND;

template <class T>
class Region {
 public:
  explicit Region(std::size_t count = 0) : Region(count, ON_DEMAND) { commit(0, count); }
  // Each part of this must be committed before it is used.
  Region(std::size_t count, OnDemand)
      : size_(count),
        mapping_(count ? Mapping::take(count * sizeof(T)) : nullptr),
        data_(count ? reinterpret_cast<T*>(mapping_->data) : nullptr) {}
  Region(Region&& other) noexcept : Region() { *this = std::move(other); }
  Region& operator=(Region&& other) noexcept {
    std::swap(size_, other.size_);
    std::swap(mapping_, other.mapping_);
    std::swap(data_, other.data_);
    return *this;
  }
  ~Region() {
    if (mapping_) Mapping::give_back(mapping_, size_ * sizeof(T));
  }
  T& operator[](std::size_t i) const { return data_[i]; }
  T* data() const { return data_; }
  std::size_t size() const { return size_; }
  void commit(std::size_t first, std::size_t count) {
    commit_pages(data_ + first, count * sizeof(T));
  }
  // Promises that nothing past `count` was written.
  void shrink(std::size_t count) { size_ = std::min(size_, count); }

 private:
  std::size_t size_;
  Mapping* mapping_;
  T* data_;
};

// A region that moves when it must, and so takes few more addresses than it has memory. What is
// not yet written in it may hold anything.
template <class T>
class GrowingRegion {
 public:
  explicit GrowingRegion(MemoryBudget& budget) : reserved_(budget) {}
  ~GrowingRegion() { region_.shrink(room_); }

  T& operator[](std::size_t i) const { return region_[i]; }
  T* data() const { return region_.data(); }

  // Room for `count` items, with the first `kept` as they were.
  void make_room(std::size_t count, std::size_t kept) {
    if (count <= room_) return;
    reserved_.grow_to(count * sizeof(T));
    if (count > region_.size()) move(count, kept);
    region_.commit(room_, count - room_);
    room_ = count;
  }

 private:
  void move(std::size_t count, std::size_t kept) {
    const std::size_t most = reserved_.budget().limit() / sizeof(T);
    const std::size_t size = region_.size() ? std::min(4 * count, most) : count;
    Reservation copy(reserved_.budget());
    copy.add(kept * sizeof(T));
    Region<T> larger(std::max(size, Mapping::LIGHT / sizeof(T)), ON_DEMAND);
    larger.commit(0, room_);
    std::copy_n(region_.data(), kept, larger.data());
    region_.shrink(room_);
    region_ = std::move(larger);  // That takes the old one away.
  }

  Reservation reserved_;
  Region<T> region_;
  std::size_t room_ = 0;
};

// Gates in an order where each reads only earlier ones.
struct Circuit {
  Region<Gate> gates;
  std::size_t size;
  Ref root;
};

}  // namespace exactrel
