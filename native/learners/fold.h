#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/context.h"
#include "base/peers.h"
#include "data/table.h"
#include "data/trend.h"
#include "learners/settings.h"

namespace foldrace {

class Fold;

enum class Side : uint8_t { kTrain, kTest };

// The rest of a fold whose rows are spread over peers. The fold itself has this peer's targets, and
// a table whose features hold no cells: those are read a block at a time.
struct Partitioned {
  using BlockVisitor = std::function<void(const Table& block, size_t firstRow)>;

  Peers& peers;
  // For each training row, a random number below 1 that is the same however the table is divided.
  std::span<const double> keys;
  // Some of all peers' training rows, the same on each, to fit transforms on.
  Fold& sample;
  std::function<void(Side, const BlockVisitor&)> eachBlock;
};

// A random number below 1 from a row's key. Another seed gives an independent one.
double drawFromKey(double key, uint64_t seed);

// What a learner sees of one split. The test rows' targets are out of its reach, rows that weigh
// nothing are gone, and classes are renumbered over those that the training rows hold.
class Fold {
 public:
  Fold(Context& context, const Dataset& data, Rows trainRows, Rows testRows, uint64_t seed,
       const Partitioned* partitioned = nullptr);

  // The same split of a table with other features. `source` must outlive it.
  Fold(const Fold& source, const Table& table, const Partitioned* partitioned);

  Context& context;
  const Table& table;
  Rows train;
  Rows test;
  uint64_t seed;

  size_t classes = 0;            // 0 in regression
  std::vector<size_t> classIds;  // each class's number in the dataset
  std::vector<int32_t> labels;   // one for each training row, in classification
  std::vector<double> values;    // one for each training row, in regression
  std::vector<double> weights;   // positive; empty where all are 1
  RowLink link;
  std::vector<uint32_t> ranks;  // one for each training row, where rows are linked
  std::optional<Trend> trend;   // where the target follows one steadily

  const Partitioned* partitioned;  // null where all rows are here
  size_t allRows;                  // the training rows of all peers

  // How many numbers a prediction has for each row.
  size_t width() const { return std::max<size_t>(classes, 1); }

  // `weights` times the candidate's `classWeight`; empty where all are 1.
  std::vector<double> weightsFor(const Settings& settings) const;

  // The total weight of each class.
  std::vector<double> classTotals(const std::vector<double>& rowWeights) const;

  // These, like classTotals, are over the training rows of all peers.
  double weightOf(std::span<const double> rowWeights) const;
  double meanOf(std::span<const double> terms, std::span<const double> rowWeights) const;
  double meanValue() const { return meanOf(values, weights); }
  double lowestValue() const;

  // Work that candidates share: `make` runs once for a key, while other callers help or wait.
  template <class T, class Make>
  std::shared_ptr<const T> prepared(const std::string& key, const Make& make) {
    return std::static_pointer_cast<const T>(prepare(
        key, [&] { return std::shared_ptr<const void>(std::make_shared<const T>(make())); }));
  }

 private:
  struct Preparation {
    Context::Scope scope;
    std::atomic<bool> claimed{false};
    std::atomic<bool> done{false};
    std::shared_ptr<const void> value;
    std::exception_ptr error;
  };

  std::shared_ptr<const void> prepare(const std::string& key,
                                      const std::function<std::shared_ptr<const void>()>& make);
  void renumberClasses(size_t datasetClasses);

  std::vector<uint32_t> weightedRows_;
  std::mutex mutex_;
  std::map<std::string, Preparation> preparations_;
};

}  // namespace foldrace
