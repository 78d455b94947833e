// The functions of src/core/native/partitions.ts.

#include "base/random.h"
#include "binding/arrays.h"
#include "binding/handle.h"
#include "binding/module.h"
#include "binding/peers.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "engine/partitions/partitioned_search.h"
#include "engine/partitions/row_keys.h"

namespace foldrace::binding {
namespace {

using namespace partitions;
using Info = const Napi::CallbackInfo&;

constexpr napi_type_tag kStoreTag = {0x91d3a6f07c2e4b85, 0xb7052e6c4fa8d139};

const Export hashRowsOf("hashRows", [](Info info) -> Napi::Value {
  return toTypedArray(info.Env(), hashRows(toTable(info[0]), toSize(info[1])));
});

const Export keyRowsOf("keyRows", [](Info info) {
  const auto request = info[0].As<Napi::Object>();
  return startJob(info[1],
                  [hashes = toTable(request), seed = toSize(request.Get("seed"))](
                      Context& context, const Emit&) -> Message {
                    size_t copies = 0;
                    std::vector<double> keys = keyRows(context, hashes, seed, copies);
                    // In integers, the sum is the same in any order.
                    uint32_t checksum = 0;
                    for (const double key : keys) checksum += static_cast<uint32_t>(key * 0x1p32);
                    return [keys = std::move(keys), copies, checksum](Napi::Env env) {
                      Napi::Object result = Napi::Object::New(env);
                      result.Set("keys", toTypedArray(env, keys));
                      result.Set("copies", copies);
                      result.Set("checksum", checksum);
                      return result;
                    };
                  });
});

const Export chooseRows("chooseRows", [](Info info) -> Napi::Value {
  const std::span<double> keys = view<double>(info[0]);
  const std::span<uint32_t> buckets = view<uint32_t>(info[1]);
  const std::span<double> shares = view<double>(info[2]);
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < std::min(keys.size(), buckets.size()); ++row) {
    if (buckets[row] < shares.size() && isSampled(keys[row], shares[buckets[row]]))
      rows.push_back(row);
  }
  return toTypedArray(info.Env(), rows);
});

const Export openStore("openStore", [](Info info) {
  Block layout;
  static_cast<Table&>(layout) = toTable(info[1]);
  layout.classes = toSize(info[1].As<Napi::Object>().Get("classes"));
  if (info[2].IsString())
    layout.link = toString(info[2]) == "time" ? RowLink::kTime : RowLink::kGroups;
  return toHandle(info.Env(), std::make_shared<RowStore>(toString(info[0]), layout), kStoreTag);
});

const Export storeRows("storeRows", [](Info info) {
  Block block;
  static_cast<Dataset&>(block) = toDataset(info[2]);
  block.keys = copy<double>(info[3]);
  block.ranks = copy<uint32_t>(info[4]);
  if (block.keys.size() != block.rows || block.ranks.size() != block.rows)
    throw Error("INTERNAL", "Expected a key and a bucket for each row.");
  fromHandle<RowStore>(info[0], kStoreTag)->append(toSize(info[1]), block);
  return info.Env().Undefined();
});

SplitRequest toSplit(const Napi::Object& request) {
  const std::span<uint8_t> roles = view<uint8_t>(request.Get("roles"));
  return {fromHandle<RowStore>(request.Get("store"), kStoreTag),
          toSize(request.Get("group")),
          {roles.begin(), roles.end()},
          toNumber(request.Get("sampleShare")),
          deriveSeed(toSize(request.Get("seed")), toSize(request.Get("split")))};
}

const Export fit("fitAcross", [](Info info) {
  const auto request = info[0].As<Napi::Object>();
  return startPeerJob(
      info,
      [wanted = toSplit(request), candidate = toCandidate(request.Get("candidate"))](
          Context& context, Peers& peers, const Emit&) -> Message {
        PartitionedSplit split(context, peers, wanted);
        return [fitted = fitAcross(split, candidate)](Napi::Env env) {
          Napi::Object result = Napi::Object::New(env);
          result.Set("model", fromModel(env, fitted));
          if (!fitted->model().warning.empty()) result.Set("warning", fitted->model().warning);
          return result;
        };
      });
});

const Export crossValidate("crossValidateAcross", [](Info info) {
  const auto request = info[0].As<Napi::Object>();
  const Scoring scoring{toVector(request.Get("metrics"), toString), toSize(request.Get("positive")),
                        toNumber(request.Get("predictionShare")),
                        request.Get("keepOwn").ToBoolean()};
  const auto families = toVector(
      request.Get("families"), [](const Napi::Value& each) { return toVector(each, toCandidate); });
  return startPeerJob(
      info,
      [wanted = toSplit(request), scoring, families](Context& context, Peers& peers,
                                                     const Emit& emit) -> Message {
        PartitionedSplit split(context, peers, wanted);
        for (const std::vector<Candidate>& family : families) {
          emit([outcomes = crossValidateAcross(split, family, scoring)](Napi::Env env) {
            return toArray(env, outcomes, [&](const PooledOutcome& each) {
              Napi::Object outcome = fromOutcome(env, each);
              if (!each.own.empty()) outcome.Set("own", toTypedArray(env, each.own));
              return outcome;
            });
          });
        }
        return [tested = scoring.keepOwn ? split.tested() : TargetColumns()](Napi::Env env) {
          Napi::Object result = Napi::Object::New(env);
          result.Set("target", toTypedArray(env, tested.labels));
          if (!tested.weights.empty()) result.Set("weights", toTypedArray(env, tested.weights));
          return result;
        };
      });
});

}  // namespace
}  // namespace foldrace::binding
