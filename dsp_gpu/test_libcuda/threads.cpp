// Runs the kernels' own source on the CPU, a warp at a time, with a fiber for each thread.
//
// A lane runs until it shuffles or ends, and hands on to the next. Fibers switch with _longjmp, because swapcontext
// makes a system call each time.

#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <string.h>
#include <ucontext.h>

#include "card.h"

// What the kernels use of the CUDA language.
#define __global__ __attribute__((visibility("hidden")))
#define __device__
#define __forceinline__ inline

struct float2 {
    float x, y;
};

struct short2 {
    short x, y;
};

static Dim threadIdx, blockIdx, blockDim, gridDim;
static float __shfl_xor_sync(unsigned mask, float value, unsigned gap);

static inline float2 make_float2(float x, float y) {
    return {x, y};
}

static inline void sincospif(float half_turns, float* sine, float* cosine) {
    *sine = sin(M_PI * half_turns), *cosine = cos(M_PI * half_turns);
}

#include "common.cuh"
// The rest depend on the first.
#include "beamform.cu"
#include "correlate.cu"
#include "decimate.cu"
#include "mix_filter.cu"

namespace {

constexpr size_t STACK_BYTES = 64 << 10;

struct {
    CUfunction kernel;
    const void* job;
    unsigned first_thread, lane, ended, round;
    // A lane may be a round ahead of the one that reads its value.
    float offered[2][WARP];
    jmp_buf lanes[WARP], scheduler, escape;
    char stacks[WARP][STACK_BYTES];
    pthread_t runner;
    volatile bool running;
    const char* volatile broken;
    struct sigaction other_handler;
} warp;

[[noreturn]] void give_up(const char* rule) {
    warp.broken = rule;
    _longjmp(warp.escape, 1);
}

[[noreturn]] void resume(unsigned lane) {
    warp.lane = lane, threadIdx.x = warp.first_thread + lane;
    _longjmp(lane < WARP ? warp.lanes[lane] : warp.scheduler, 1);
}

__attribute__((noinline)) void hand_on() {
    if (!_setjmp(warp.lanes[warp.lane])) resume(warp.lane + 1);
}

void fiber() {
    if (!_setjmp(warp.lanes[warp.lane])) _longjmp(warp.scheduler, 1);
    for (;;) {
        warp.kernel->thread(warp.job);
        ++warp.ended;
        hand_on();
    }
}

__attribute__((noinline)) void start_fiber() {
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {warp.stacks[warp.lane], 0, STACK_BYTES};
    makecontext(&context, fiber, 0);
    if (!_setjmp(warp.scheduler)) setcontext(&context);
}

__attribute__((noinline)) void run_warp() {
    for (warp.ended = 0; warp.ended == 0; ++warp.round) {
        if (!_setjmp(warp.scheduler)) resume(0);
    }
    if (warp.ended < WARP) give_up("a lane left while others waited for it in a shuffle");
}

void on_fault(int, siginfo_t*, void*) {
    if (warp.running && pthread_equal(pthread_self(), warp.runner)) give_up("a kernel went outside its memory");
    // Another thread's fault happens again, under its own handler.
    sigaction(SIGSEGV, &warp.other_handler, nullptr);
}

void run_blocks() {
    for (warp.lane = 0; warp.lane < WARP; ++warp.lane) start_fiber();
    for (blockIdx.z = 0; blockIdx.z < gridDim.z; ++blockIdx.z) {
        for (blockIdx.y = 0; blockIdx.y < gridDim.y; ++blockIdx.y) {
            for (blockIdx.x = 0; blockIdx.x < gridDim.x; ++blockIdx.x) {
                for (warp.first_thread = 0; warp.first_thread < blockDim.x; warp.first_thread += WARP) run_warp();
            }
        }
    }
}

#define KERNEL(name, Job, pointers) \
    { #name, sizeof(Job), pointers, [](const void* job) { name(*static_cast<const Job*>(job)); } }

CUfunc_st KERNELS[] = {
    KERNEL(mix_filter_iq16, MixFilter, 4), KERNEL(mix_filter_complex, MixFilter, 4), KERNEL(decimate, Decimate, 3),
    KERNEL(beamform, Beamform, 4),         KERNEL(correlate, Correlate, 4),
};

}  // namespace

static float __shfl_xor_sync(unsigned mask, float value, unsigned gap) {
    if (mask != 0xffffffff || gap >= WARP) give_up("only shuffles of the whole warp are modelled");
    float* const offered = warp.offered[warp.round % 2];
    offered[warp.lane] = value;
    hand_on();
    return offered[warp.lane ^ gap];
}

CUfunction find_kernel(const char* name) {
    for (auto& kernel : KERNELS) {
        if (strcmp(kernel.name, name) == 0) return &kernel;
    }
    return nullptr;
}

const char* run_grid(CUfunction kernel, Dim grid, Dim block, const void* job) {
    struct sigaction handler = {};
    handler.sa_sigaction = on_fault, handler.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
    sigaction(SIGSEGV, &handler, &warp.other_handler);
    gridDim = grid, blockDim = block;
    warp.kernel = kernel, warp.job = job, warp.runner = pthread_self(), warp.broken = nullptr, warp.running = true;
    if (!_setjmp(warp.escape)) run_blocks();
    warp.running = false;
    sigaction(SIGSEGV, &warp.other_handler, nullptr);
    return warp.broken;
}
