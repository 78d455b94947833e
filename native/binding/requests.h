#pragma once

#include <napi.h>

#include "engine/search.h"

// Copies the plain data of src/core/native/engine.ts to structs that own or share their memory.
namespace foldrace::binding {

Napi::Value fromOutputs(Napi::Env env, const Derivation* derivation);
Table toTable(const Napi::Value& value);
Dataset toDataset(const Napi::Value& value);
Napi::Value fromModel(Napi::Env env, std::shared_ptr<const Fitted> model);
std::shared_ptr<const Fitted> toModel(const Napi::Value& value);
Napi::Object fromOutcome(Napi::Env env, const Outcome& outcome);
Candidate toCandidate(const Napi::Value& value);
Search toSearch(const Napi::Value& value);

}  // namespace foldrace::binding
