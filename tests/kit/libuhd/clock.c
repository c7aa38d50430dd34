/* The GPS OctoClock. Its PPS edges are the host's whole seconds. */
#include "rack.h"

#include <string.h>

/* From an edge to the message that names it. */
#define MESSAGE_LAG (80 * MS)

struct uhd_usrp_clock {
    Handle handle;
};

uhd_error uhd_usrp_clock_make(uhd_usrp_clock_handle *h, const char *args) {
    dawdle();
    if (strcmp(args, "addr=gps-clock") || is_on("clock_off", -1)) return fail(NULL, UHD_ERROR_KEY, "No devices found");
    *h = calloc(1, sizeof **h);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_clock_free(uhd_usrp_clock_handle *h) {
    free(*h);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_clock_last_error(uhd_usrp_clock_handle h, char *out, size_t len) {
    return copy_text(out, h->handle.error, len);
}

uhd_error uhd_usrp_clock_get_time(uhd_usrp_clock_handle h, size_t board, uint32_t *second) {
    ENTER(h);
    if (is_on("clock_off", -1)) return fail(entered, UHD_ERROR_RUNTIME, "no answer");
    if (is_on("blocking_gps", -1)) sleep_ns(SECOND - (host_now() - MESSAGE_LAG) % SECOND);
    *second = (host_now() - MESSAGE_LAG) / SECOND + (int64_t)setting("gps_offset_s", 0);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_clock_get_sensor(uhd_usrp_clock_handle h, const char *name, size_t board,
                                    uhd_sensor_value_handle *out) {
    ENTER(h);
    (*out)->is_dangling = true;
    if (is_on("clock_off", -1)) return fail(entered, UHD_ERROR_RUNTIME, "no answer");
    const char *value;
    if (!strcmp(name, "gps_detected")) value = is_on("no_gps", -1) ? "false" : "true";
    else if (!strcmp(name, "using_ref")) value = is_on("external_ref", -1) ? "external" : "internal";
    else if (!strcmp(name, "gps_locked")) value = is_on("gps_unlocked", -1) ? "false" : "true";
    else return fail(entered, UHD_ERROR_LOOKUP, "no such sensor");
    (*out)->is_dangling = false;
    return copy_text((*out)->text, value, sizeof (*out)->text);
}
