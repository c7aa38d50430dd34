// The driver, the card and its context; and the two functions through which a test sets faults and reads counts.

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>

#include "card.h"

Settings settings;
Counts counts;
CUresult spoilt = CUDA_SUCCESS;

struct CUctx_st {
    long retained;
};

namespace {

std::mutex lock;
bool started;
CUctx_st primary;
thread_local CUcontext current;

void configure(const char* text) {
    const struct {
        const char* name;
        long& value;
    } known[] = {
        {"devices", settings.devices},           {"driver", settings.driver},
        {"architecture", settings.architecture}, {"memory_mb", settings.memory_mb},
        {"fail_call", settings.fail_call},       {"sticky", settings.sticky},
        {"fail_launch", settings.fail_launch},   {"hang_launch", settings.hang_launch},
        {"skip_launch", settings.skip_launch},   {"pinnable", settings.pinnable},
        {"slow", settings.slow},
    };
    settings = {};
    char name[32];
    long value;
    for (int used; text && sscanf(text, " %31[a-z_]=%ld%n", name, &value, &used) == 2; text += used) {
        bool found = false;
        for (auto& setting : known) {
            if (strcmp(setting.name, name) == 0) setting.value = value, found = true;
        }
        if (!found) misuse("there is no such setting");
    }
}

struct Lifetime {
    Lifetime() { configure(getenv("TEST_LIBCUDA")); }
    ~Lifetime() {
        if (counts.live != 0) fprintf(stderr, "test libcuda: %ld things were never released\n", counts.live);
    }
} lifetime;

}  // namespace

CUresult misuse(const char* rule) {
    ++counts.misuses;
    fprintf(stderr, "test libcuda: %s\n", rule);
    return CUDA_ERROR_INVALID_VALUE;
}

CUresult api(Needs needs, const std::function<CUresult()>& body) {
    const std::lock_guard<std::mutex> held(lock);
    CUresult fault = spoilt;
    if (++counts.calls == settings.fail_call) {
        fault = CUDA_ERROR_UNKNOWN;
        if (settings.sticky) spoilt = fault;
    }
    REQUIRE(needs == Needs::nothing || started, "cuInit comes first");
    if (needs == Needs::release) {
        const CUresult result = body();
        return fault ? fault : result;
    }
    if (fault) return fault;
    REQUIRE(needs != Needs::context || (current && current->retained), "the thread has no live context");
    return body();
}

extern "C" {

// Starts afresh with settings such as "fail_call=7 sticky=1". A child process reads them from TEST_LIBCUDA.
void test_libcuda_reset(const char* text) {
    const std::lock_guard<std::mutex> held(lock);
    counts = {}, spoilt = CUDA_SUCCESS, started = false, primary = {};
    forget_memory(), forget_handles(), configure(text);
}

void test_libcuda_counts(Counts* copy) {
    const std::lock_guard<std::mutex> held(lock);
    *copy = counts;
}

CUresult cuInit(unsigned flags) {
    return api(Needs::nothing, [&] {
        REQUIRE(flags == 0, "cuInit takes no flags");
        started = settings.devices > 0;
        return started ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
    });
}

CUresult cuDriverGetVersion(int* version) {
    return api(Needs::nothing, [&] { return *version = settings.driver, CUDA_SUCCESS; });
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
    return api(Needs::driver, [&] {
        REQUIRE(ordinal >= 0 && ordinal < settings.devices, "there is no such device");
        return *device = ordinal, CUDA_SUCCESS;
    });
}

CUresult cuDeviceGetName(char* name, int len, CUdevice) {
    return api(Needs::driver, [&] { return snprintf(name, len, "Test GPU"), CUDA_SUCCESS; });
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice) {
    return api(Needs::driver, [&] {
        const bool major = attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR;
        REQUIRE(major || attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, "the attribute is not modelled");
        return *value = major ? settings.architecture / 10 : settings.architecture % 10, CUDA_SUCCESS;
    });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice) {
    return api(Needs::driver, [&] { return ++primary.retained, ++counts.live, *context = &primary, CUDA_SUCCESS; });
}

CUresult cuDevicePrimaryCtxRelease(CUdevice) {
    return api(Needs::release, [&] {
        REQUIRE(primary.retained > 0, "the context is not retained");
        --primary.retained, --counts.live;
        REQUIRE(primary.retained > 0 || counts.live == 0, "the context goes before what was made in it");
        return CUDA_SUCCESS;
    });
}

CUresult cuCtxSetCurrent(CUcontext context) {
    return api(Needs::driver, [&] {
        REQUIRE(context == &primary && primary.retained > 0, "the context is not live");
        return current = context, CUDA_SUCCESS;
    });
}
}
