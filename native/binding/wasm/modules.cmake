# The two WebAssembly modules: `runtime` only predicts, and `full` does all but work over partitions.
# scripts/wasm/compile.mjs sets EMNAPI, the folder of the library that gives WebAssembly Node's N-API.
target_compile_options(path_baseline PRIVATE -O3)

file(GLOB predicting CONFIGURE_DEPENDS native/binding/wasm/*.cpp)
foreach(name cells columns explain models module requests)
  list(APPEND predicting ${CMAKE_SOURCE_DIR}/native/binding/${name}.cpp)
endforeach()
file(GLOB others CONFIGURE_DEPENDS native/binding/*.cpp)
list(REMOVE_ITEM others ${predicting})
list(FILTER others EXCLUDE REGEX "/partitions\\.cpp$")
add_binding(predicting ${predicting})
add_binding(others ${others})

# Its prebuilt libraries are from a newer Clang, whose features this Emscripten does not know.
enable_language(C)
add_library(emnapi STATIC ${EMNAPI}/src/js_native_api.c ${EMNAPI}/src/node_api.c)
target_include_directories(emnapi SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_options(emnapi PRIVATE -w)

function(add_module name)
  add_executable(${name} ${ARGN} $<TARGET_OBJECTS:predicting> ${engine_objects})
  set_target_properties(${name} PROPERTIES SUFFIX .mjs)
  target_link_libraries(${name} PRIVATE emnapi)
  # Deep trees are grown and read by recursion, so the stack is large.
  target_link_options(${name} PRIVATE -O2 ${wasm_features} --no-entry
    --js-library=${EMNAPI}/dist/library_napi.js
    -sWASM_BIGINT -sMODULARIZE -sEXPORT_ES6 -sENVIRONMENT=web -sDYNAMIC_EXECUTION=0 -sFILESYSTEM=0 -sWASM_ASYNC_COMPILATION=0
    -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB -sSTACK_SIZE=4MB -sINITIAL_MEMORY=8MB
    -sINCOMING_MODULE_JS_API=instantiateWasm,locateFile -sEXPORTED_RUNTIME_METHODS=emnapiInit,HEAPU8
    -sEXPORTED_FUNCTIONS=_malloc,_free,_napi_register_wasm_v1,_node_api_module_get_api_version_v1)
endfunction()
add_module(runtime)
add_module(full $<TARGET_OBJECTS:others>)
