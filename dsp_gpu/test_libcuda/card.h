// A stand-in for NVIDIA's libcuda.so, for tests: it runs the real kernels on the CPU and refuses any misuse.
//
// It is built against NVIDIA's own cuda.h, so its functions have the real names and signatures. Streams are as lazy as
// the rules allow: queued work is done only when the host asks whether it has been.
#pragma once

#include <cuda.h>

#include <cstddef>
#include <functional>

// What a test may set. Calls and launches count from 1, and 0 is never.
struct Settings {
    long devices = 1;
    long driver = CUDA_VERSION;
    long architecture = 86;
    long memory_mb = 8000;
    long fail_call = 0;    // This call fails.
    long sticky = 0;       // And so does every later one.
    long fail_launch = 0;  // This kernel crashes, which spoils the context.
    long hang_launch = 0;  // This kernel never ends.
    long skip_launch = 0;  // This kernel does nothing, and claims success.
    long pinnable = 1;     // Whether host memory can be registered.
    long slow = 1;         // Whether an event says that it is not ready, the first time that it is asked.
};

// What a test may read.
struct Counts {
    long calls, launches, misuses;
    long live;  // Contexts, modules, streams, events and memory that have not been released.
    long pinned_copies, staged_copies;
    long most_busy_streams;
};

extern Settings settings;
extern Counts counts;
// The error that every call gives once the context is spoilt.
extern CUresult spoilt;

// Reports a broken rule on standard error, and gives the error to return.
CUresult misuse(const char* rule);

#define REQUIRE(condition, rule) \
    if (!(condition)) return misuse(rule)

enum class Needs { nothing, driver, context, release };

// Runs the body of an API function under the one lock, unless it is the call's turn to fail. A release always runs.
CUresult api(Needs needs, const std::function<CUresult()>& body);

// memory.cpp
bool on_device(CUdeviceptr address, size_t bytes);
bool guards_are_whole();
void forget_memory();

// streams.cpp
using Task = std::function<CUresult()>;
CUresult enqueue(CUstream stream, Task task);
// Does all that a stream has queued, as the driver must before it reads pageable memory.
CUresult drain(CUstream stream);
void forget_handles();

// threads.cpp
struct Dim {
    unsigned x, y, z;
};

struct CUfunc_st {
    const char* name;
    size_t job_bytes;
    // A job starts with this many device pointers.
    size_t pointers;
    void (*thread)(const void* job);
};

CUfunction find_kernel(const char* name);
// Gives the rule that the kernel broke, or null.
const char* run_grid(CUfunction kernel, Dim grid, Dim block, const void* job);
