// A DLL that imports N-API from node.exe loads in no host of another name, such as Electron, Bun,
// Deno or a renamed Node. This one imports nothing: it fills the pointers that the compiler calls
// through, from whichever program has loaded it.
#ifdef _WIN32
#include <windows.h>

namespace {

FARPROC hostFunction(const char* name) {
  const HMODULE library = GetModuleHandleW(L"libnode.dll");
  return GetProcAddress(library != nullptr ? library : GetModuleHandleW(nullptr), name);
}

// Unloading the addon as a worker thread ends would leave other threads with its destructors to
// run.
bool stayLoaded() {
  HMODULE self = nullptr;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                            reinterpret_cast<LPCWSTR>(&stayLoaded), &self) != 0;
}

[[maybe_unused]] const bool kPinned = stayLoaded();

}  // namespace

extern "C" {
#define NAPI_FUNCTION(name) FARPROC __imp_##name = hostFunction(#name);
#include "napi_functions.inc"  // which CMake writes
}
#endif
