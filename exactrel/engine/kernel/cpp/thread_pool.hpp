// Threads that share out a growing pile of work. Each keeps its own stack, and gives from it only
// when another is idle.
#pragma once

#include <deque>
#include <mutex>
#include <system_error>
#include <thread>

#include "worker.hpp"

namespace exactrel {

// Thrown by a thread's poller once another thread has failed.
struct Stopped {};

class ThreadPool {
 public:
  using Task = std::function<bool(Worker&, Ref, std::vector<Ref>&)>;

  ThreadPool(std::deque<Worker>& workers, std::vector<Ref>& pile, std::atomic<bool>& stopping)
      : workers_(workers), pile_(pile), stopping_(stopping) {}

  // Runs task(worker, item, stack) until no work is left, or until a task returns false; what is
  // left goes back on the pile. The calling thread is worker 0, and rethrows any failure.
  void run(const Task& task) {
    std::vector<std::thread> helpers;
    const auto start = Clock::now();
    bool alone = workers_.size() > 1;
    serve(workers_[0], [&](Worker& worker, Ref item, std::vector<Ref>& stack) {
      // A thread takes tens of microseconds to start, which a tiny problem should not pay.
      if (alone && Clock::now() - start > std::chrono::microseconds(50)) {
        alone = false;
        try {
          for (std::size_t i = 1; i < workers_.size(); ++i)
            start_elsewhere(helpers.emplace_back([&, i] { serve(workers_[i], task); }));
        } catch (const std::system_error&) {  // Fewer threads do the same work.
        }
      }
      return task(worker, item, stack);
    });
    for (auto& helper : helpers) helper.join();
    stopping_ = false;
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void serve(Worker& worker, const Task& task) {
    std::vector<Ref> stack;
    try {
      while (take(worker, stack)) {
        while (!stack.empty() && !ended_.load(std::memory_order_relaxed)) {
          if (stack.size() > 1 && wanted_.load(std::memory_order_relaxed))
            give(stack, stack.size() / 2);
          Ref item = stack.back();
          stack.pop_back();
          if (!task(worker, item, stack)) ended_ = true;
        }
        give(stack, stack.size());
        std::lock_guard held(lock_);
        --busy_;
        if (!busy_ && pile_.empty()) ended_ = true;
      }
    } catch (const Stopped&) {
    } catch (...) {
      std::lock_guard held(lock_);
      if (!failure_ || &worker == &workers_[0]) failure_ = std::current_exception();
      stopping_ = true;
      ended_ = true;
    }
  }

  bool take(Worker& worker, std::vector<Ref>& stack) {
    for (int waits = 0; !ended_; ++waits) {
      if (!waits || !wanted_) {
        std::lock_guard held(lock_);
        if (!pile_.empty()) {
          std::size_t share = pile_.size() / (4 * workers_.size()) + 1;
          stack.assign(pile_.end() - share, pile_.end());
          pile_.resize(pile_.size() - share);
          ++busy_;
          return true;
        }
        if (!busy_) break;
        wanted_ = true;
      }
      if (waits < 2000) {
        std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(std::chrono::microseconds(100));
        worker.poll.now();
      }
    }
    return false;
  }

  // The oldest items are the largest.
  void give(std::vector<Ref>& stack, std::size_t count) {
    if (!count) return;
    std::lock_guard held(lock_);
    pile_.insert(pile_.end(), stack.begin(), stack.begin() + count);
    stack.erase(stack.begin(), stack.begin() + count);
    wanted_ = false;
  }

  std::deque<Worker>& workers_;
  std::vector<Ref>& pile_;
  std::atomic<bool>& stopping_;
  std::mutex lock_;
  std::exception_ptr failure_;
  int busy_ = 0;
  alignas(64) std::atomic<bool> wanted_{false}, ended_{false};
};

}  // namespace exactrel
