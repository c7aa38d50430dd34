// Streams, events, modules and launches.

#include <algorithm>
#include <chrono>
#include <cstring>
#include <deque>
#include <memory>
#include <set>
#include <vector>

#include "card.h"

struct CUstream_st {
    std::deque<Task> queue;
};

// One recording of an event.
struct Mark {
    CUstream stream;
    bool asked, reached;
    std::chrono::steady_clock::time_point at;
};

struct CUevent_st {
    std::shared_ptr<Mark> mark;
};

struct CUmod_st {};

namespace {

// Handles are never deleted, so none is mistaken for a later one.
std::set<CUstream> streams;
std::set<CUevent> events;
std::set<CUmodule> modules;

template <typename T>
CUresult create(std::set<T*>& live, T** handle) {
    return live.insert(*handle = new T()), ++counts.live, CUDA_SUCCESS;
}

template <typename T>
CUresult destroy(std::set<T*>& live, T* handle) {
    REQUIRE(live.erase(handle), "the handle is not live");
    return --counts.live, CUDA_SUCCESS;
}

// Works through a stream's queue until `mark`, or to its end.
CUresult advance(CUstream stream, const Mark* mark) {
    while (!spoilt && !stream->queue.empty() && !(mark && mark->reached)) {
        const CUresult result = stream->queue.front()();
        if (result == CUDA_ERROR_NOT_READY) return result;
        stream->queue.pop_front();
        spoilt = result;
    }
    return spoilt;
}

bool is_loadable(const char* image) {
    if (memcmp(image, "\177ELF", 4) != 0) return strstr(image, ".target sm_") != nullptr;
    // A cubin's header names its architecture, in one byte of e_flags or the next according to its version.
    return image[48] == char(settings.architecture) || image[49] == char(settings.architecture);
}

CUresult run_kernel(CUfunction kernel, Dim grid, Dim block, const std::vector<CUdeviceptr>& job) {
    REQUIRE(!modules.empty(), "the module was unloaded under a queued kernel");
    for (size_t field = 0; field < kernel->pointers; ++field) {
        REQUIRE(on_device(job[field], 1), "a kernel was given a pointer outside live device memory");
    }
    const char* broken = run_grid(kernel, grid, block, job.data());
    if (!broken && !guards_are_whole()) broken = "a kernel wrote before the start of an allocation";
    return broken ? (misuse(broken), CUDA_ERROR_ILLEGAL_ADDRESS) : CUDA_SUCCESS;
}

}  // namespace

CUresult enqueue(CUstream stream, Task task) {
    REQUIRE(streams.count(stream), "the stream is not live");
    stream->queue.push_back(std::move(task));
    const long busy = std::count_if(streams.begin(), streams.end(), [](CUstream each) { return !each->queue.empty(); });
    counts.most_busy_streams = std::max(counts.most_busy_streams, busy);
    return CUDA_SUCCESS;
}

CUresult drain(CUstream stream) {
    REQUIRE(streams.count(stream), "the stream is not live");
    const CUresult result = advance(stream, nullptr);
    REQUIRE(result != CUDA_ERROR_NOT_READY, "this call would wait for ever on a kernel that has hung");
    return result;
}

void forget_handles() {
    streams.clear(), events.clear(), modules.clear();
}

extern "C" {

CUresult cuStreamCreate(CUstream* stream, unsigned) {
    return api(Needs::context, [&] { return create(streams, stream); });
}

CUresult cuStreamSynchronize(CUstream stream) {
    return api(Needs::release, [&] { return drain(stream); });
}

CUresult cuStreamDestroy(CUstream stream) {
    return api(Needs::release, [&] {
        REQUIRE(!streams.count(stream) || stream->queue.empty() || spoilt, "a stream goes with work still queued");
        return destroy(streams, stream);
    });
}

CUresult cuEventCreate(CUevent* event, unsigned) {
    return api(Needs::context, [&] { return create(events, event); });
}

CUresult cuEventDestroy(CUevent event) {
    return api(Needs::release, [&] { return destroy(events, event); });
}

CUresult cuEventRecord(CUevent event, CUstream stream) {
    return api(Needs::context, [&] {
        REQUIRE(events.count(event), "the event is not live");
        const auto mark = event->mark = std::make_shared<Mark>(Mark{stream, false, false, {}});
        return enqueue(stream, [mark] { return mark->reached = true, mark->at = std::chrono::steady_clock::now(), CUDA_SUCCESS; });
    });
}

CUresult cuEventQuery(CUevent event) {
    return api(Needs::context, [&] {
        REQUIRE(events.count(event) && event->mark, "the event is not live, or was never recorded");
        Mark& mark = *event->mark;
        if (settings.slow && !mark.reached && !mark.asked) return mark.asked = true, CUDA_ERROR_NOT_READY;
        return advance(mark.stream, &mark);
    });
}

CUresult cuEventElapsedTime(float* ms, CUevent start, CUevent end) {
    return api(Needs::context, [&] {
        for (const CUevent event : {start, end}) {
            REQUIRE(events.count(event) && event->mark && event->mark->reached, "an event is timed before it happens");
        }
        return *ms = std::chrono::duration<float, std::milli>(end->mark->at - start->mark->at).count(), CUDA_SUCCESS;
    });
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
    return api(Needs::context, [&] {
        REQUIRE(is_loadable(static_cast<const char*>(image)), "the image is neither PTX nor a cubin for this card");
        return create(modules, module);
    });
}

CUresult cuModuleUnload(CUmodule module) {
    return api(Needs::release, [&] { return destroy(modules, module); });
}

CUresult cuModuleGetFunction(CUfunction* kernel, CUmodule module, const char* name) {
    return api(Needs::context, [&] {
        REQUIRE(modules.count(module) && (*kernel = find_kernel(name)), "there is no such module or kernel");
        return CUDA_SUCCESS;
    });
}

CUresult cuLaunchKernel(CUfunction kernel, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned block_x,
                        unsigned block_y, unsigned block_z, unsigned shared_bytes, CUstream stream, void** arguments,
                        void** extra) {
    return api(Needs::context, [&] {
        REQUIRE(grid_x - 1 < 0x7fffffff && grid_y - 1 < 65535 && grid_z - 1 < 65535, "the grid is empty or too large");
        REQUIRE(block_x - 1 < 1024 && block_x % 32 == 0 && block_y == 1 && block_z == 1 && !shared_bytes && !extra,
                "only rows of whole warps without shared memory are modelled");
        std::vector<CUdeviceptr> job(kernel->job_bytes / sizeof(CUdeviceptr));
        memcpy(job.data(), arguments[0], kernel->job_bytes);
        const long launch = ++counts.launches;
        return enqueue(stream, [=] {
            if (launch == settings.fail_launch) return CUDA_ERROR_LAUNCH_FAILED;
            if (launch == settings.hang_launch) return CUDA_ERROR_NOT_READY;
            if (launch == settings.skip_launch) return CUDA_SUCCESS;
            return run_kernel(kernel, {grid_x, grid_y, grid_z}, {block_x, 1, 1}, job);
        });
    });
}
}
