/* The test's switches and log, and UHD's small types. */
#include "rack.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static Handle library;

int64_t host_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

void sleep_ns(int64_t ns) {
    if (ns > 0) nanosleep(&(struct timespec){ns / SECOND, ns % SECOND}, NULL);
}

static char folder[PATH_MAX / 2];

__attribute__((constructor)) static void find_folder(void) {
    Dl_info self;
    dladdr(folder, &self);
    snprintf(folder, sizeof folder, "%.*s", (int)(strrchr(self.dli_fname, '/') - self.dli_fname), self.dli_fname);
}

int path_of(char *path, const char *name, int radio) {
    return radio < 0 ? sprintf(path, "%s/%s", folder, name) : sprintf(path, "%s/%s.%d", folder, name, radio);
}

bool is_on(const char *name, int radio) {
    char path[PATH_MAX];
    path_of(path, name, radio);
    return access(path, F_OK) == 0;
}

bool happens(const char *name) {
    char path[PATH_MAX];
    path_of(path, name, -1);
    return unlink(path) == 0;
}

double setting(const char *name, double otherwise) {
    char path[PATH_MAX];
    path_of(path, name, -1);
    FILE *file = fopen(path, "re");
    double value = otherwise;
    if (file) {
        if (fscanf(file, "%lf", &value) != 1) value = otherwise;
        fclose(file);
    }
    return value;
}

void note(const char *format, ...) {
    char path[PATH_MAX], line[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    path_of(path, "log", -1);
    int log = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
    dprintf(log, "%s\n", line);
    close(log);
}

/* With a seed, each call that starts a rack takes up to 30 ms, and one in forty never returns. */
void dawdle(void) {
    static atomic_uint calls;
    uint64_t mixed = setting("jitter_seed", 0);
    if (!mixed) return;
    mixed = mixed * 1000 + calls++;
    for (int round = 0; round < 3; round++) mixed = (mixed ^ mixed >> 31) * 0x9E3779B97F4A7C15u;
    sleep_ns((mixed >> 32) % 40 == 0 ? 3600 * SECOND : (int64_t)(mixed >> 40) % (30 * MS));
}

Handle *enter(Handle *handle, const char *function) {
    if (handle->users++) note("BREACH in %s: a handle is in use on two threads", function);
    return handle;
}

void leave(Handle **handle) { (*handle)->users--; }

uhd_error fail(Handle *handle, uhd_error code, const char *message) {
    copy_text((handle ? handle : &library)->error, message, sizeof library.error - 1);
    return code;
}

uhd_error copy_text(char *out, const char *text, size_t len) {
    strncpy(out, text, len);
    return UHD_ERROR_NONE;
}

pthread_mutex_t *lock(struct uhd_usrp *rack) {
    pthread_mutex_lock(&rack->lock);
    return &rack->lock;
}

void unlock(pthread_mutex_t **mutex) { pthread_mutex_unlock(*mutex); }

int64_t join(int64_t whole, double fraction) { return whole * SECOND + llround(fraction * SECOND); }

void split(int64_t ns, int64_t *whole, double *fraction) {
    *whole = ns / SECOND;
    *fraction = (double)(ns % SECOND) / SECOND;
}

uhd_error uhd_get_last_error(char *out, size_t len) { return copy_text(out, library.error, len); }
uhd_error uhd_get_version_string(char *out, size_t len) { return copy_text(out, "test library", len); }
uhd_error uhd_set_thread_priority(float priority, bool realtime) { return UHD_ERROR_NONE; }

uhd_error uhd_sensor_value_make(uhd_sensor_value_handle *h) {
    *h = calloc(1, sizeof **h);
    return UHD_ERROR_NONE;
}

uhd_error uhd_sensor_value_free(uhd_sensor_value_handle *h) {
    RULE(!(*h)->is_dangling, "a failed read has already deleted the value");
    free(*h);
    return UHD_ERROR_NONE;
}

uhd_error uhd_sensor_value_value(uhd_sensor_value_handle h, char *out, size_t len) {
    return copy_text(out, h->text, len);
}
