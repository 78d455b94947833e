// The addon's side of src/core/native/formats.ts.
#include <memory>
#include <unordered_map>

#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/levels.h"
#include "binding/module.h"
#include "binding/values.h"
#include "formats/readers.h"
#include "formats/writers.h"

namespace foldrace::binding {
namespace {

using formats::Bytes;
using Spans = std::vector<SharedSpan<char>>;

struct Builder {
  formats::ColumnBuilder column;
  Spans dictionary;  // What the column's entries point into.
};
// Shared, so that a job outlives the collection of its handle.
using Handle = std::shared_ptr<Builder>;

Handle& handleOf(const Napi::Value& value) { return *value.As<Napi::External<Handle>>().Data(); }

Bytes asBytes(std::span<const char> span) { return {span.data(), span.size()}; }

const Export open("columnOpen", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto given = info[0].As<Napi::Object>();
  const formats::CellLayout layout{
      static_cast<formats::CellLayout::Kind>(toSize(given.Get("kind"))), toSize(given.Get("width")),
      given.Get("scale").As<Napi::Number>(), given.Get("ticks").As<Napi::Number>(),
      toNumber(given.Get("unit"))};
  auto builder =
      std::make_shared<Builder>(Builder{{layout, toSize(info[1]), info[2].ToBoolean()}, {}});
  return Napi::External<Handle>::New(info.Env(), new Handle(std::move(builder)),
                                     [](Napi::Env, Handle* handle) { delete handle; });
});

const Export finish("columnFinish", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Napi::Env env = info.Env();
  const Handle builder = std::move(handleOf(info[0]));
  formats::ColumnBuilder& column = builder->column;
  formats::ensure(column.room() == 0, "is shorter than its batch");
  const size_t rows = column.numbers.size() + column.codes.size();
  auto result = Napi::Object::New(env);
  result.Set("missing", static_cast<double>(column.missing));
  result.Set("nans", static_cast<double>(column.nans));
  result.Set("values", toTypedArray(env, std::move(column.numbers), column.asCodes ? 0 : rows));
  result.Set("codes", toTypedArray(env, std::move(column.codes), column.asCodes ? rows : 0));
  setLevels(result, std::exchange(column.levels, {}));
  return result;
});

// With `kept`, the buffers outlive the call.
formats::ArrowArray toArrowArray(const Napi::Value& value, Spans* kept) {
  const auto given = value.As<Napi::Object>();
  const auto bytes = [&](const Napi::Value& array) {
    return kept ? asBytes(kept->emplace_back(share<char>(array))) : asBytes(view<char>(array));
  };
  return {toSize(given.Get("length")),
          toSize(given.Get("bitOffset")),
          bytes(given.Get("validity")),
          bytes(given.Get("values")),
          bytes(given.Get("offsets")),
          toSize(given.Get("offsetWidth")),
          toVector(given.Get("viewBuffers"), bytes),
          toSize(given.Get("indexWidth"))};
}

const Export dictionary("arrowDictionary", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  const Handle builder = handleOf(request.Get("builder"));
  Spans kept;
  const auto parts = toVector(request.Get("parts"),
                              [&](const Napi::Value& part) { return toArrowArray(part, &kept); });
  return startJob(info[1], [=](Context&, const Emit&) -> Message {
    builder->column.setDictionary(formats::arrowDictionary(parts, builder->column.layout));
    builder->dictionary = kept;
    return [](Napi::Env env) { return env.Undefined(); };
  });
});

const Export readArrow("arrowRead", [](const Napi::CallbackInfo& info) -> Napi::Value {
  formats::readArrow(toArrowArray(info[1], nullptr), toSize(info[2]), toSize(info[3]),
                     handleOf(info[0])->column);
  return info.Env().Undefined();
});

const Export lz4("decompressLz4Frame", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  const SharedSpan<char> packed = share<char>(request.Get("packed"));
  const size_t size = toSize(request.Get("size"));
  return startJob(info[1], [=](Context&, const Emit&) -> Message {
    const auto plain = std::make_shared<Buffer<uint8_t>>(size);
    formats::decompress(formats::Codec::kLz4Frame, asBytes(packed),
                        {reinterpret_cast<char*>(plain->data()), size});
    return [=](Napi::Env env) { return toTypedArray(env, std::move(*plain), size); };
  });
});

const Export pages("parquetPages", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Bytes chunk = asBytes(view<char>(info[0]));
  return toArray(info.Env(), formats::parquetPages(chunk, toSize(info[1]), false),
                 [&](const formats::ParquetPage& page) {
                   auto result = Napi::Object::New(info.Env());
                   result.Set("start", static_cast<double>(page.body.data() - chunk.data()));
                   result.Set("length", static_cast<double>(page.body.size()));
                   result.Set("size", static_cast<double>(page.plainSize));
                   result.Set("compressed", page.compressed);
                   return result;
                 });
});

const Export readParquet("parquetRead", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  const Handle builder = handleOf(request.Get("builder"));
  const SharedSpan<char> chunk = share<char>(request.Get("chunk"));
  const Spans bodies = toVector(request.Get("bodies"), share<char>);
  const size_t rows = toSize(request.Get("rows"));
  const auto codec = static_cast<formats::Codec>(toSize(request.Get("codec")));
  const bool optional = request.Get("optional").ToBoolean();
  return startJob(info[1], [=](Context&, const Emit&) -> Message {
    std::vector<formats::ParquetPage> pages = formats::parquetPages(asBytes(chunk), rows, true);
    for (size_t at = 0; at < bodies.size(); ++at) pages.at(at).body = asBytes(bodies[at]);
    formats::readParquet(pages, codec, optional, builder->column);
    return [](Napi::Env env) { return env.Undefined(); };
  });
});

// Only the levels that these rows use are fetched: a table may have millions more.
formats::WrittenColumn toWritten(const Napi::Value& value) {
  using Column = formats::WrittenColumn;
  const auto given = value.As<Napi::Object>();
  const std::string type = toString(given.Get("type"));
  Column column;
  if (type == "indices") {
    const std::span<int32_t> codes = view<int32_t>(given.Get("codes"));
    column.type = Column::kIndices;
    column.codes.assign(codes.begin(), codes.end());
    column.width = sizeof(int32_t);
    return column;
  }
  if (type != "text") {
    column.type = type == "number" ? Column::kNumber
                  : type == "date" ? Column::kDate
                                   : Column::kBoolean;
    column.numbers = share<double>(given.Get("values"));
    return column;
  }
  column.type = Column::kText;
  const Napi::Value levels = given.Get("levels"), packed = given.Get("packed"),
                    words = given.Get("missingWords");
  if (words.IsArray()) column.missingWords = toVector(words, toString);
  if (packed.IsTypedArray()) column.width = toSize(given.Get("width"));
  std::unordered_map<int32_t, int32_t> own{{-1, -1}};
  for (const int32_t code : view<int32_t>(given.Get("codes"))) {
    const auto [place, isNew] = own.try_emplace(code, column.levels.size());
    column.codes.push_back(place->second);
    if (!isNew) continue;
    const Napi::HandleScope scope(value.Env());
    column.levels.push_back(column.width > 0
                                ? std::string(formats::slice(asBytes(view<char>(packed)),
                                                             code * column.width, column.width))
                                : toString(levels.As<Napi::Array>().Get(code)));
  }
  return column;
}

const Export csvCell("csvCell", [](const Napi::CallbackInfo& info) -> Napi::Value {
  return Napi::String::New(info.Env(), formats::csvCell(toString(info[0])));
});

const Export writeCsv("csvWrite", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  const char separator = toString(request.Get("separator"))[0];
  return startJob(info[1],
                  [separator, columns = toVector(request.Get("columns"), toWritten)](
                      Context&, const Emit&) -> Message {
                    return [text = formats::writeCsv(columns, separator)](Napi::Env env) mutable {
                      return toUint8Array(env, std::move(text));
                    };
                  });
});

const Export writeArrow("arrowWrite", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Napi::Env env = info.Env();
  formats::ArrowBuffers buffers = formats::writeArrow(toWritten(info[0]));
  auto result = Napi::Object::New(env);
  result.Set("nullCount", static_cast<double>(buffers.missing));
  result.Set("nullBitmap", toUint8Array(env, std::move(buffers.validity)));
  result.Set("valueOffsets", toUint8Array(env, std::move(buffers.offsets)));
  result.Set("data", toUint8Array(env, std::move(buffers.values)));
  return result;
});

const Export writeParquet("parquetWrite", [](const Napi::CallbackInfo& info) -> Napi::Value {
  return startJob(
      info[1], [columns = toVector(info[0], toWritten)](Context& context, const Emit&) -> Message {
        const auto chunks = std::make_shared<std::vector<formats::ParquetChunk>>(columns.size());
        context.parallelFor(columns.size(),
                            [&](size_t at) { (*chunks)[at] = formats::writeParquet(columns[at]); });
        return [chunks](Napi::Env env) {
          auto results = Napi::Array::New(env);
          for (formats::ParquetChunk& chunk : *chunks) {
            auto result = Napi::Object::New(env);
            result.Set("bytes", toUint8Array(env, std::move(chunk.bytes)));
            result.Set("plainSize", static_cast<double>(chunk.plainSize));
            result.Set("dataOffset", static_cast<double>(chunk.dataOffset));
            result.Set("missing", static_cast<double>(chunk.missing));
            result.Set("least", chunk.least);
            result.Set("most", chunk.most);
            results.Set(results.Length(), result);
          }
          return results;
        };
      });
});

}  // namespace
}  // namespace foldrace::binding
