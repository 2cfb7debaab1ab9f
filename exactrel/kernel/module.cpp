// The kernel as Python sees it. exactrel/twins offers the same names, in Python.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/string_view.h>

#include "arithmetic.hpp"
#include "folds.hpp"
#include "frontier.hpp"
#include "paths.hpp"
#include "search.hpp"
#include "sets.hpp"

namespace nb = nanobind;
using namespace exactrel;

namespace {

// A view of a contiguous numpy array of `Scalar`, which the caller keeps alive.
template <class Scalar, class Item = Scalar>
Span<Item> view(nb::handle array) {
  auto cast = nb::cast<nb::ndarray<const Scalar, nb::c_contig>>(array, false);
  return {reinterpret_cast<const Item*>(cast.data()), cast.nbytes() / sizeof(Item)};
}

// A flat numpy array of `Scalar` that takes over `items`.
template <class Scalar, class Items>
nb::object array(Items items, std::size_t count = SIZE_MAX) {
  auto* owned = new Items(std::move(items));
  nb::capsule owner(owned, [](void* held) noexcept { delete static_cast<Items*>(held); });
  std::size_t scalars = std::min(count, owned->size()) * (sizeof(*owned->data()) / sizeof(Scalar));
  return nb::cast(nb::ndarray<nb::numpy, Scalar>(owned->data(), {scalars}, owner));
}

nb::tuple as_tuple(Circuit circuit) {
  return nb::make_tuple(array<Ref>(std::move(circuit.gates), circuit.size), circuit.root);
}

Family as_family(nb::handle family) {
  return {view<std::int64_t>(family[0]), view<std::int32_t>(family[1]),
          view<std::int32_t>(family[2])};
}

Roadmap as_roadmap(nb::handle map) {
  return {view<std::int32_t>(map[0]), view<std::int32_t>(map[1]), view<Amount>(map[2]),
          view<Amount>(map[3]),       view<Amount>(map[4]),       nb::cast<int>(map[5]),
          nb::cast<int>(map[6]),      nb::cast<Amount>(map[7]),   nb::cast<Amount>(map[8])};
}

// Calling Python also runs its signal handlers, which is how Ctrl-C gets in.
std::function<void()> calling(nb::handle check) {
  return [check] {
    nb::gil_scoped_acquire held;
    check();
  };
}

// Runs job(pulse) while other Python threads go on.
template <class Job>
auto released(nb::handle check, Job job) {
  Pulse pulse(calling(check));
  nb::gil_scoped_release unheld;
  return job(pulse);
}

// `arithmetic` is ("balls", bits), ("lanes", bits) or ("residues", bits, moduli).
template <class Form>
nb::object evaluate(const Form& form, nb::tuple arithmetic, nb::handle check) {
  auto fold = [&](const auto& math, auto bits) {
    return released(check, [&](Pulse& pulse) {
      return with_best_instructions([&](auto) { return form(math, bits, pulse); });
    });
  };
  auto kind = nb::cast<std::string_view>(arithmetic[0]);
  if (kind == "balls")
    return array<double>(fold(Balls{}, view<double, Balls::Value>(arithmetic[1])));
  if (kind == "lanes")
    return array<double>(fold(Lanes{}, view<double, Lanes::Value>(arithmetic[1])));
  const Residues math(nb::cast<Residues::Value>(arithmetic[2]));
  std::vector<Residues::Value> bits;
  for (auto bit : view<Word, Residues::Value>(arithmetic[1])) bits.push_back(math.enter(bit));
  auto results = fold(math, Span<Residues::Value>{bits.data(), bits.size()});
  for (auto& result : results) result = math.leave(result);
  return array<Word>(std::move(results));
}

}  // namespace

NB_MODULE(_native, m) {
  m.def("instruction_set", instruction_set);

  m.def("list_paths", [](nb::tuple roadmap, std::size_t paths, std::size_t steps, std::size_t moves,
                         nb::handle check) {
    Roadmap map = as_roadmap(roadmap);
    Listing found =
        released(check, [&](Pulse& pulse) { return list_paths(map, paths, steps, moves, pulse); });
    return nb::make_tuple(array<std::int64_t>(std::move(found.starts)),
                          array<std::int32_t>(std::move(found.steps)), found.complete);
  });
  m.def("quickest_path", [](nb::tuple roadmap, nb::handle check) {
    Roadmap map = as_roadmap(roadmap);
    return array<std::int32_t>(
        released(check, [&](Pulse& pulse) { return quickest_path(map, pulse); }));
  });
  m.def("sweep_frontier",
        [](nb::handle moves, Ref first_gate, std::size_t max_bytes, nb::handle check) {
          auto listed = view<std::uint32_t, Move>(moves);
          return as_tuple(released(check, [&](Pulse& pulse) {
            return sweep_frontier(listed, first_gate, max_bytes, pulse);
          }));
        });
  m.def("minimal_sets", [](nb::tuple sets, nb::handle check) {
    Family family = as_family(sets);
    return array<std::int64_t>(
        released(check, [&](Pulse& pulse) { return minimal_sets(family, pulse); }));
  });
  m.def("unmet_samples", [](nb::handle samples, nb::tuple tests, bool below, nb::handle check) {
    auto words = view<Word>(samples), thresholds = view<Word>(tests[2]);
    auto starts = view<std::int64_t>(tests[0]);
    auto components = view<std::int32_t>(tests[1]);
    return array<Word>(released(check, [&](Pulse& pulse) {
      return unmet_samples(words, starts, components, thresholds, below, pulse);
    }));
  });
  m.def("fold_circuit", [](nb::handle gates, Ref root, bool failure, bool slopes,
                           nb::tuple arithmetic, nb::handle check) {
    return evaluate(CircuitFold{view<Ref, Gate>(gates), root, failure, slopes}, arithmetic, check);
  });
  m.def("signed_sum", [](nb::tuple family, bool absorb, nb::tuple arithmetic, nb::handle check) {
    std::size_t terms = 0;
    nb::object values = evaluate(SignedSum{as_family(family), absorb, terms}, arithmetic, check);
    return nb::make_tuple(values, terms);
  });

  const nb::call_guard<nb::gil_scoped_release> unheld;
  nb::class_<Search>(m, "Search")
      .def(
          "__init__",
          [](Search* self, nb::tuple family, std::string_view rule, int threads,
             std::size_t max_bytes, nb::handle check) {
            Rule chosen = rule == "pivot"      ? Rule::PIVOT
                          : rule == "products" ? Rule::PRODUCTS
                                               : Rule::MIXED;
            new (self) Search(as_family(family), chosen, threads, max_bytes, calling(check));
          },
          nb::keep_alive<1, 6>())
      .def("advance", &Search::advance, unheld)
      .def("narrow", &Search::narrow, unheld)
      .def("bounds",
           [](Search& self, nb::handle chances) {
             auto of_bits = view<double, Bounds>(chances);
             nb::gil_scoped_release unheld;
             return self.bounds(of_bits);
           })
      .def("circuit",
           [](Search& self) {
             return as_tuple(released(nb::none(), [&](Pulse&) { return self.circuit(); }));
           })
      .def("counts", [](const Search& self) {
        Counts counts = self.counts();
        return nb::make_tuple(self.families(), counts.lookups - self.families(), counts.pivots,
                              counts.products, counts.splits);
      });
}
