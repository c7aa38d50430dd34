/* Finding and claiming radios, and their control commands. */
#include "rack.h"

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define TUNING_STEP_HZ (100e6 / 4294967296.0)

struct uhd_string_vector_t { size_t size; };
struct uhd_subdev_spec_t { int ports; };

/* A claim is a lock on a file, so it holds against other copies of this library and ends with its process. */
static struct flock whole_file = {.l_type = F_WRLCK};

static int open_claim(int number) {
    char path[PATH_MAX];
    path_of(path, "claim", number);
    return open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
}

/* The number of the radio after a key such as `addr3=`, or -1. */
static int named(const char *args, const char *key) {
    const char *at = strstr(args, key);
    int number;
    return at && sscanf(at + strlen(key), "radio-%d", &number) == 1 ? number : -1;
}

uhd_error uhd_string_vector_make(uhd_string_vector_handle *h) { return *h = calloc(1, sizeof **h), UHD_ERROR_NONE; }
uhd_error uhd_string_vector_free(uhd_string_vector_handle *h) { return free(*h), UHD_ERROR_NONE; }
uhd_error uhd_string_vector_size(uhd_string_vector_handle h, size_t *size) { return *size = h->size, UHD_ERROR_NONE; }
uhd_error uhd_subdev_spec_free(uhd_subdev_spec_handle *h) { return free(*h), UHD_ERROR_NONE; }

uhd_error uhd_subdev_spec_make(uhd_subdev_spec_handle *h, const char *markup) {
    *h = calloc(1, sizeof **h);
    (*h)->ports = !strcmp(markup, "A:A A:B") ? 2 : !strcmp(markup, "A:A");
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_find(const char *args, uhd_string_vector_handle *found) {
    RULE(strstr(args, "addr="), "a search with no address is a broadcast");
    dawdle();
    int number = named(args, "addr=");
    if (number >= 0 && !is_on("off", number)) {
        struct flock holder = whole_file;
        int claim = open_claim(number);
        (*found)->size = fcntl(claim, F_OFD_GETLK, &holder) == 0 && holder.l_type == F_UNLCK;
        close(claim);
    }
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_make(uhd_usrp_handle *h, const char *args) {
    dawdle();
    sleep_ns(setting("open_ms", 0) * MS);
    struct uhd_usrp *rack = calloc(1, sizeof *rack);
    pthread_mutex_init(&rack->lock, NULL);
    for (char key[32]; sprintf(key, "addr%zu=", rack->count), strstr(args, key);) {
        Radio *radio = &rack->radios[rack->count++];
        radio->number = named(args, key);
        radio->claim = open_claim(radio->number);
        radio->minus_host = radio->minus_host_before = 370 * MS * rack->count + 2 * SECOND - host_now();
        if (radio->number < 0 || is_on("off", radio->number) || fcntl(radio->claim, F_OFD_SETLK, &whole_file)) {
            uhd_usrp_free(&rack);
            return fail(NULL, UHD_ERROR_KEY, "No devices found");
        }
    }
    RULE(rack->count, "with no address UHD opens whatever it finds");
    note("open %s", args);
    *h = rack;
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_free(uhd_usrp_handle *h) {
    RULE(!(*h)->streamers, "a streamer outlives its device");
    for (size_t board = 0; board < (*h)->count; board++) close((*h)->radios[board].claim);
    for (int at = 0; at < MOST_BURSTS; at++) free((*h)->bursts[at].samples);
    free(*h);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_last_error(uhd_usrp_handle h, char *out, size_t len) { return copy_text(out, h->handle.error, len); }

int64_t radio_now(Radio *radio) {
    int64_t host = host_now();
    if (radio->set_edge && host >= radio->set_edge && !radio->has_time) {
        radio->minus_host = radio->minus_host_after;
        radio->has_time = true;
    }
    return host + radio->minus_host;
}

/* A radio that was off has forgotten everything, so it is no use until it is opened again. */
bool is_dead(Radio *radio) { return radio->is_dead |= is_on("off", radio->number); }

/* Finds a radio that answers. A read also waits for the timed commands before it. */
static uhd_error reach(uhd_usrp_handle h, size_t board, bool reads, Radio **out) {
    if (board >= h->count) return fail(&h->handle, UHD_ERROR_INDEX, "no such board");
    Radio *radio = *out = &h->radios[board];
    if (is_dead(radio)) {
        sleep_ns(setting("control_timeout_ms", radio->busy_until ? 10000 : 500) * MS);
        return fail(&h->handle, UHD_ERROR_RUNTIME, "fifo ctrl timed out looking for acks");
    }
    if (radio->command_time > radio->busy_until) radio->busy_until = radio->command_time;
    if (reads) sleep_ns(radio->busy_until - radio_now(radio));
    return UHD_ERROR_NONE;
}

#define REACH(board, reads) \
    ENTER(h); \
    Radio *radio; \
    uhd_error code = reach(h, board, reads, &radio); \
    if (code) return code

uhd_error uhd_usrp_set_clock_source(uhd_usrp_handle h, const char *source, size_t board) {
    dawdle();
    REACH(board, false);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_time_source(uhd_usrp_handle h, const char *source, size_t board) {
    REACH(board, false);
    radio->external_time = !strcmp(source, "external");
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_mboard_sensor(uhd_usrp_handle h, const char *name, size_t board, uhd_sensor_value_handle *out) {
    (*out)->is_dangling = true;
    REACH(board, true);
    RULE(!radio->command_time, "a command time was left set");
    if (strcmp(name, "ref_locked")) return fail(entered, UHD_ERROR_LOOKUP, "no such sensor");
    (*out)->is_dangling = false;
    return copy_text((*out)->text, is_on("unlocked", radio->number) ? "false" : "true", sizeof (*out)->text);
}

uhd_error uhd_usrp_get_time_now(uhd_usrp_handle h, size_t board, int64_t *whole, double *fraction) {
    REACH(board, true);
    if (board == 0 && radio->has_time && happens("time_slip")) radio->minus_host += SECOND;
    split(radio_now(radio), whole, fraction);
    return UHD_ERROR_NONE;
}

static bool has_pps(Radio *radio) { return radio->external_time && !is_on("no_pps", radio->number); }

uhd_error uhd_usrp_get_time_last_pps(uhd_usrp_handle h, size_t board, int64_t *whole, double *fraction) {
    REACH(board, true);
    int64_t edge = host_now() / SECOND * SECOND;
    radio_now(radio);
    /* At the edge that sets its time, an N200 records the old time. */
    int64_t minus_host = edge <= radio->set_edge ? radio->minus_host_before : radio->minus_host;
    split(has_pps(radio) ? edge + minus_host : 0, whole, fraction);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_time_now(uhd_usrp_handle h, int64_t whole, double fraction, size_t board) {
    int64_t host = host_now();
    dawdle();
    REACH(board, false);
    RULE(h->count == 1, "radios whose times are set one by one do not agree");
    radio->minus_host = join(whole, fraction) - host;
    radio->has_time = true;
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_time_next_pps(uhd_usrp_handle h, int64_t whole, double fraction, size_t board) {
    dawdle();
    REACH(board, false);
    RULE(!radio->is_receiving, "the time is set under a running stream");
    if (has_pps(radio)) {
        radio->set_edge = (host_now() / SECOND + 1) * SECOND;
        radio->minus_host_before = radio->minus_host;
        radio->minus_host_after = join(whole, fraction) - radio->set_edge;
        radio->has_time = false;
    }
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_command_time(uhd_usrp_handle h, int64_t whole, double fraction, size_t board) {
    ENTER(h);
    h->radios[board].command_time = join(whole, fraction);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_clear_command_time(uhd_usrp_handle h, size_t board) {
    return uhd_usrp_set_command_time(h, 0, 0, board);
}

static int index_of(const char *name, const char *const *names) {
    for (int at = 0; names[at]; at++)
        if (!strcmp(name, names[at])) return at;
    return -1;
}

static const char *const BANKS[] = {"RXA", "TXA", NULL};

uhd_error uhd_usrp_set_gpio_attr(uhd_usrp_handle h, const char *bank, const char *attribute, uint32_t value,
                                 uint32_t mask, size_t board) {
    REACH(board, false);
    const char *const registers[] = {"CTRL", "DDR", "OUT", "ATR_0X", "ATR_RX", "ATR_TX", "ATR_XX", NULL};
    int side = index_of(bank, BANKS), at = index_of(attribute, registers);
    if (side < 0 || at < 0) return fail(entered, UHD_ERROR_KEY, "no such GPIO bank or attribute");
    radio->gpio[side][at] = (radio->gpio[side][at] & ~mask) | (value & mask);
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_gpio_attr(uhd_usrp_handle h, const char *bank, const char *attribute, size_t board,
                                 uint32_t *out) {
    REACH(board, true);
    RULE(radio->command_time && !strcmp(attribute, "READBACK"), "the flags are read by a timed READBACK");
    note("flags %d %ld", radio->number, radio->command_time);
    /* The Canadian interface board drives the lower pin of each pair. */
    uint32_t flags = 0x0200 * is_on("low_power", radio->number) | 0x0800 * is_on("agc", radio->number);
    *out = index_of(bank, BANKS) ? ~flags : flags | 0x0006;
    return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_rx_subdev_spec(uhd_usrp_handle h, uhd_subdev_spec_handle spec, size_t board) {
    REACH(board, false);
    return (radio->rx_ports = spec->ports) ? UHD_ERROR_NONE : fail(entered, UHD_ERROR_VALUE, "no such subdevice");
}

uhd_error uhd_usrp_set_tx_subdev_spec(uhd_usrp_handle h, uhd_subdev_spec_handle spec, size_t board) {
    REACH(board, false);
    return (radio->tx_ports = spec->ports) == 1 ? UHD_ERROR_NONE : fail(entered, UHD_ERROR_VALUE, "no such subdevice");
}

double centre_at(const Channel *channel, int64_t time) {
    for (unsigned back = 1; back <= MOST_TUNES && back <= channel->tune_count; back++) {
        unsigned at = (channel->tune_count - back) % MOST_TUNES;
        if (channel->tunes[at].from <= time) return channel->tunes[at].hz;
    }
    return NAN;
}

static uhd_error set_rate(Radio *radio, Channel *channel, double rate_hz) {
    RULE(radio->rx_ports && radio->tx_ports, "channels are numbered only once the subdevices are chosen");
    RULE(!radio->is_receiving, "a rate is changed under a running stream");
    channel->sample_ns = 10 * llround(fmin(fmax(100e6 / rate_hz, 4), 512));
    return UHD_ERROR_NONE;
}

static uhd_error set_centre(uhd_usrp_handle h, Radio *radio, Channel *channel, uhd_tune_request_t *request) {
    RULE(request->args, "UHD makes a string of the arguments");
    sleep_ns(setting("tune_ms", 0) * MS);
    LOCKED(h);
    int64_t now = radio_now(radio), from = radio->command_time ? radio->busy_until : 0;
    RULE(radio->command_time || !radio->is_receiving, "an untimed retune loses the common phase");
    RULE((from > now ? from : now) >= h->on_air_until, "a queued burst would go out on another frequency");
    h->lost_common_phase |= radio->command_time && (from > radio->command_time || from < now);
    unsigned at = channel->tune_count++ % MOST_TUNES;
    channel->tunes[at].from = from && from < now ? now : from;
    channel->tunes[at].hz = round(request->target_freq / TUNING_STEP_HZ) * TUNING_STEP_HZ + setting("tune_error_hz", 0);
    return UHD_ERROR_NONE;
}

#define CHANNEL_FUNCTIONS(way, ports, of_radio) \
    uhd_error uhd_usrp_set_##way##_rate(uhd_usrp_handle h, double rate_hz, size_t channel) { \
        REACH(channel / ports, false); \
        return set_rate(radio, &radio->of_radio, rate_hz); \
    } \
    uhd_error uhd_usrp_get_##way##_rate(uhd_usrp_handle h, size_t channel, double *rate_hz) { \
        REACH(channel / ports, false); \
        return *rate_hz = 1e9 / radio->of_radio.sample_ns, UHD_ERROR_NONE; \
    } \
    uhd_error uhd_usrp_set_##way##_freq(uhd_usrp_handle h, uhd_tune_request_t *request, size_t channel, \
                                        uhd_tune_result_t *result) { \
        REACH(channel / ports, false); \
        *result = (uhd_tune_result_t){.target_dsp_freq = request->target_freq}; \
        return set_centre(h, radio, &radio->of_radio, request); \
    } \
    uhd_error uhd_usrp_get_##way##_freq(uhd_usrp_handle h, size_t channel, double *hz) { \
        REACH(channel / ports, false); \
        return *hz = centre_at(&radio->of_radio, INT64_MAX), UHD_ERROR_NONE; \
    }

CHANNEL_FUNCTIONS(rx, 2, rx[channel % 2])
CHANNEL_FUNCTIONS(tx, 1, tx)
