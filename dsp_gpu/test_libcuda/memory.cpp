// Device memory, pinned host memory, and the copies between them.
//
// Each allocation ends at a page that cannot be touched, and has poison before it and in it: a read of what was never
// written gives NaN. Freed memory stays out of reach for good.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <map>

#include "card.h"

namespace {

constexpr unsigned char POISON = 0xff;
const size_t PAGE = getpagesize();

// Sizes by address.
using Ranges = std::map<char*, size_t>;
Ranges device, host, registered;

bool holds(const Ranges& ranges, const void* address, size_t bytes) {
    char* const start = static_cast<char*>(const_cast<void*>(address));
    auto range = ranges.upper_bound(start);
    return range != ranges.begin() && (--range, start + bytes <= range->first + range->second);
}

bool pinned(const void* address, size_t bytes) {
    return holds(host, address, bytes) || holds(registered, address, bytes);
}

// The poison before an allocation: the rest of its first page, and one more.
size_t margin(size_t bytes) {
    return PAGE + -bytes % PAGE;
}

size_t free_bytes() {
    size_t bytes = settings.memory_mb * 1'000'000;
    for (const auto& range : device) bytes -= std::min(bytes, range.second);
    return bytes;
}

CUresult allocate(Ranges& ranges, size_t bytes, void* address) {
    REQUIRE(bytes > 0, "an allocation cannot be empty");
    const size_t usable = margin(bytes) + bytes;
    void* const base = mmap(nullptr, usable + PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED || mprotect(base, usable, PROT_READ | PROT_WRITE) != 0) return CUDA_ERROR_OUT_OF_MEMORY;
    char* const start = static_cast<char*>(memset(base, POISON, usable)) + margin(bytes);
    ranges[start] = bytes, ++counts.live;
    memcpy(address, &start, sizeof start);
    return CUDA_SUCCESS;
}

CUresult release(Ranges& ranges, void* address) {
    const auto range = ranges.find(static_cast<char*>(address));
    REQUIRE(range != ranges.end(), "the memory is not allocated, or has been freed already");
    const size_t bytes = range->second, before = margin(bytes);
    if (&ranges != &registered) {
        mmap(range->first - before, before + bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
    }
    ranges.erase(range), --counts.live;
    return CUDA_SUCCESS;
}

struct Copy {
    char* to;
    size_t to_pitch;
    const char* from;
    size_t from_pitch, width, rows;
    bool upwards;

    size_t reach(size_t pitch) const { return (rows - 1) * pitch + width; }
    bool device_side_is_live() const {
        return upwards ? holds(device, to, reach(to_pitch)) : holds(device, from, reach(from_pitch));
    }
    bool host_side_is_pinned() const { return upwards ? pinned(from, reach(from_pitch)) : pinned(to, reach(to_pitch)); }

    CUresult run() const {
        for (size_t row = 0; row < rows; ++row) memcpy(to + row * to_pitch, from + row * from_pitch, width);
        return CUDA_SUCCESS;
    }

    CUresult queue(CUstream stream) const {
        REQUIRE(width > 0 && rows > 0 && width <= std::min(to_pitch, from_pitch), "a copy is empty or wider than a row");
        REQUIRE(device_side_is_live(), "a copy is outside live device memory");
        if (!host_side_is_pinned()) {
            ++counts.staged_copies;
            const CUresult drained = drain(stream);
            return drained ? drained : run();
        }
        ++counts.pinned_copies;
        return enqueue(stream, [copy = *this] {
            REQUIRE(copy.device_side_is_live() && copy.host_side_is_pinned(), "memory was freed under a queued copy");
            return copy.run();
        });
    }
};

char* pointer(CUdeviceptr address) {
    return reinterpret_cast<char*>(address);
}

}  // namespace

bool on_device(CUdeviceptr address, size_t bytes) {
    return holds(device, pointer(address), bytes);
}

bool guards_are_whole() {
    return std::all_of(device.begin(), device.end(), [](const auto& range) {
        const char* const guard = range.first - PAGE;
        return static_cast<unsigned char>(*guard) == POISON && memcmp(guard, guard + 1, PAGE - 1) == 0;
    });
}

void forget_memory() {
    device.clear(), host.clear(), registered.clear();
}

extern "C" {

CUresult cuMemGetInfo(size_t* free, size_t* total) {
    return api(Needs::context, [&] { return *free = free_bytes(), *total = settings.memory_mb * 1'000'000, CUDA_SUCCESS; });
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
    return api(Needs::context,
               [&] { return bytes > free_bytes() ? CUDA_ERROR_OUT_OF_MEMORY : allocate(device, bytes, address); });
}

CUresult cuMemFree(CUdeviceptr address) {
    return api(Needs::release, [&] { return release(device, pointer(address)); });
}

CUresult cuMemHostAlloc(void** address, size_t bytes, unsigned flags) {
    return api(Needs::context, [&] {
        REQUIRE(!(flags & CU_MEMHOSTALLOC_WRITECOMBINED), "write-combined memory is too slow to read back");
        return allocate(host, bytes, address);
    });
}

CUresult cuMemFreeHost(void* address) {
    return api(Needs::release, [&] { return release(host, address); });
}

CUresult cuMemHostRegister(void* address, size_t bytes, unsigned) {
    return api(Needs::context, [&] {
        if (!settings.pinnable) return CUDA_ERROR_NOT_SUPPORTED;
        REQUIRE(bytes > 0 && !pinned(address, 1), "the memory is empty, or is pinned already");
        return registered[static_cast<char*>(address)] = bytes, ++counts.live, CUDA_SUCCESS;
    });
}

CUresult cuMemHostUnregister(void* address) {
    return api(Needs::release, [&] { return release(registered, address); });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
    const Copy copy{pointer(to), bytes, static_cast<const char*>(from), bytes, bytes, 1, true};
    return api(Needs::context, [&] { return copy.queue(stream); });
}

CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
    const Copy copy{static_cast<char*>(to), bytes, pointer(from), bytes, bytes, 1, false};
    return api(Needs::context, [&] { return copy.queue(stream); });
}

CUresult cuMemcpy2DAsync(const CUDA_MEMCPY2D* asked, CUstream stream) {
    return api(Needs::context, [&] {
        const CUDA_MEMCPY2D& c = *asked;
        REQUIRE(c.srcMemoryType == CU_MEMORYTYPE_HOST && c.dstMemoryType == CU_MEMORYTYPE_DEVICE &&
                    (c.srcXInBytes | c.srcY | c.dstXInBytes | c.dstY) == 0,
                "only plain copies to the device are modelled");
        REQUIRE(std::max(c.srcPitch, c.dstPitch) < size_t(1) << 31, "a pitch is above the card's limit");
        const char* const from = static_cast<const char*>(c.srcHost);
        return Copy{pointer(c.dstDevice), c.dstPitch, from, c.srcPitch, c.WidthInBytes, c.Height, true}.queue(stream);
    });
}
}
