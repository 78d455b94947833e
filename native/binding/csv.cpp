// The addon's side of src/data/csv/native.ts.
#include <memory>
#include <string>

#include "base/file.h"
#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/levels.h"
#include "binding/module.h"
#include "binding/values.h"
#include "csv/formatted.h"
#include "csv/scanner.h"

namespace foldrace::binding {
namespace {

// Shared, so that a job outlives the collection of its handle.
using Handle = std::shared_ptr<csv::Scanner>;

char toSeparator(const Napi::Value& value) { return value.As<Napi::String>().Utf8Value()[0]; }

csv::Escape toEscape(const Napi::Value& value) {
  return value.IsString() && toString(value) == "\\" ? csv::Escape::kBackslash
                                                     : csv::Escape::kQuote;
}

Napi::Value sampleRow(Napi::Env env, const csv::Row& row, char separator, csv::Escape escape,
                      size_t maxCells) {
  std::string readings, quoted;
  auto cells = Napi::Array::New(env);
  csv::CellReader reader(row, separator, escape);
  for (uint32_t index = 0; !reader.done() && index < maxCells; ++index) {
    const std::string_view cell = reader.next();
    cells.Set(index, Napi::String::New(env, cell.data(), cell.size()));
    readings += "npces"[static_cast<size_t>(csv::readingOf(cell))];
    quoted += csv::wasQuoted(cell, row.begin) ? 'q' : '-';
  }
  auto result = Napi::Object::New(env);
  result.Set("line", static_cast<double>(row.line));
  result.Set("cells", cells);
  result.Set("readings", readings);
  result.Set("quoted", quoted);
  if (reader.malformed()) result.Set("fault", csv::kMalformedQuote);
  return result;
}

Napi::Value sample(const Napi::CallbackInfo& info) {
  const std::span<char> bytes = view<char>(info[0]);
  std::vector<char> text(bytes.begin(), bytes.end());
  const char separator = toSeparator(info[1]);
  const csv::Escape escape = toEscape(info[5]);
  csv::RowSplit split = csv::splitRows(text, 1, separator, escape, info[2].ToBoolean());
  std::erase_if(split.rows, [](const csv::Row& row) { return row.empty; });
  const size_t count = std::min(split.rows.size(), toSize(info[3]));
  auto rows = Napi::Array::New(info.Env());
  for (uint32_t index = 0; index < count; ++index) {
    rows.Set(index, sampleRow(info.Env(), split.rows[index], separator, escape, toSize(info[4])));
  }
  return rows;
}

Napi::Value open(const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  csv::Layout layout;
  layout.separator = toSeparator(request.Get("separator"));
  layout.escape = toEscape(request.Get("escape"));
  layout.firstLine = toSize(request.Get("firstLine"));
  layout.skippedRows = toVector(request.Get("skippedRows"), toSize);
  layout.expectedBytes = toSize(request.Get("expectedBytes"));
  layout.keepEmptyRows = request.Get("keepEmptyRows").ToBoolean();
  for (const uint8_t mode : view<uint8_t>(request.Get("modes"))) {
    layout.modes.push_back(static_cast<csv::Mode>(mode));
  }
  for (const uint8_t mark : view<uint8_t>(request.Get("marks"))) {
    layout.marks.push_back(static_cast<csv::Mark>(mark));
  }
  layout.startLine = toSize(request.Get("startLine"));
  layout.padded = request.Get("padded").ToBoolean();
  layout.missing = toVector(request.Get("missing"), toString);
  if (const Napi::Value own = request.Get("ownMissing"); own.IsArray()) {
    layout.ownMissing = toVector(own, [](const Napi::Value& list) {
      return list.IsArray() ? std::optional(toVector(list, toString)) : std::nullopt;
    });
  }
  layout.missingInText = toVector(request.Get("missingInText"), toString);
  return Napi::External<Handle>::New(info.Env(),
                                     new Handle(std::make_shared<csv::Scanner>(std::move(layout))),
                                     [](Napi::Env, Handle* handle) { delete handle; });
}

Handle& handleOf(const Napi::Value& value) { return *value.As<Napi::External<Handle>>().Data(); }

Napi::Value close(const Napi::CallbackInfo& info) {
  handleOf(info[0]).reset();
  return info.Env().Undefined();
}

Napi::Value numberColumn(Napi::Env env, csv::Column column, size_t rows) {
  auto result = Napi::Object::New(env);
  result.Set("values", toTypedArray(env, std::move(column.values), rows));
  result.Set("missing", static_cast<double>(column.misfits.missing));
  result.Set("words", static_cast<double>(column.misfits.words));
  result.Set("doubts", static_cast<double>(column.misfits.doubts));
  result.Set("firstIsDoubt", column.misfits.firstIsDoubt);
  result.Set("firstWord", column.misfits.firstWord);
  result.Set("firstWordLine", static_cast<double>(column.misfits.firstWordLine));
  return result;
}

Napi::Value textColumn(Napi::Env env, csv::Column column, size_t rows) {
  auto result = Napi::Object::New(env);
  result.Set("codes", toTypedArray(env, std::move(column.codes), rows));
  setLevels(result, std::move(column.levels));
  return result;
}

Napi::Value takeColumns(Napi::Env env, csv::Scanner& scanner) {
  auto columns = Napi::Array::New(env);
  const size_t rows = scanner.rows();
  std::vector<csv::Column> taken = scanner.take();
  for (size_t index = 0; index < taken.size(); ++index) {
    const csv::Mode mode = scanner.layout().modes[index];
    if (mode == csv::Mode::kSkip) continue;
    const auto convert = mode == csv::Mode::kNumber ? numberColumn : textColumn;
    columns.Set(columns.Length(), convert(env, std::move(taken[index]), rows));
  }
  auto result = Napi::Object::New(env);
  result.Set("rows", static_cast<double>(rows));
  result.Set("columns", columns);
  result.Set("lastRow", toUint8Array(env, scanner.lastRow()));
  return result;
}

Napi::Value feed(const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const Handle scanner = handleOf(request.Get("scanner"));
  if (!scanner) throw Error("INTERNAL", "The scanner is closed.");
  const SharedSpan<char> chunk = share<char>(request.Get("bytes"));
  const bool last = request.Get("last").ToBoolean();
  const bool take = request.Get("take").ToBoolean();
  return startJob(info[1], [scanner, chunk, last, take](Context& context, const Emit&) -> Message {
    scanner->feed(context, chunk, last);
    return [scanner, take](Napi::Env env) {
      return take ? takeColumns(env, *scanner) : env.Undefined();
    };
  });
}

// Scans a range of an open file in one job, which saves a copy and a round trip for each chunk.
Napi::Value scanFile(const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const Handle scanner = handleOf(request.Get("scanner"));
  if (!scanner) throw Error("INTERNAL", "The scanner is closed.");
  const int descriptor = request.Get("descriptor").As<Napi::Number>();
  const size_t begin = toSize(request.Get("begin"));
  const size_t end = toSize(request.Get("end"));
  return startJob(info[1], [=](Context& context, const Emit&) -> Message {
    const auto fill = [&](size_t offset, std::span<char> out) {
      readAt(descriptor, begin + offset, out);
    };
    scanner->feed(context, end - std::min(begin, end), fill, true);
    return [scanner](Napi::Env env) { return takeColumns(env, *scanner); };
  });
}

const Export kScanFile("csvScanFile", scanFile);
const Export kSample("csvSample", sample);
const Export kOpen("csvOpen", open);
const Export kFeed("csvFeed", feed);
const Export kClose("csvClose", close);

}  // namespace
}  // namespace foldrace::binding
