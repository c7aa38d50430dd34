/* The transmit stream: bursts taken in parts, the rules for going on the air, and the radios' reports. */
#include "rack.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_TAKEN = 1500 };

struct uhd_tx_metadata_t {
    bool has_time, starts, ends;
    int64_t time;
};

struct uhd_async_metadata_t {
    uhd_async_metadata_event_code_t code;
    size_t channel;
    int64_t time;
};

struct uhd_tx_streamer {
    Handle handle;
    struct uhd_usrp *rack;
    size_t channels[MOST_RADIOS], count;
    unsigned sends;
    bool is_open, is_late;
    Burst burst;
    float peaks[MOST_RADIOS];
    /* The reports in order of time, most of them still to come. */
    struct uhd_async_metadata_t events[MOST_BURSTS * MOST_RADIOS];
    size_t events_read, events_made;
};

#define EVENT(h, number) (h)->events[(number) % (MOST_BURSTS * MOST_RADIOS)]

uhd_error uhd_tx_metadata_make(uhd_tx_metadata_handle *h, bool has_time, int64_t whole, double fraction, bool starts,
                               bool ends) {
    *h = malloc(sizeof **h);
    **h = (struct uhd_tx_metadata_t){has_time, starts, ends, join(whole, fraction)};
    return UHD_ERROR_NONE;
}

uhd_error uhd_tx_metadata_free(uhd_tx_metadata_handle *h) { return free(*h), UHD_ERROR_NONE; }
uhd_error uhd_tx_streamer_make(uhd_tx_streamer_handle *h) { return *h = calloc(1, sizeof **h), UHD_ERROR_NONE; }
uhd_error uhd_async_metadata_make(uhd_async_metadata_handle *h) { return *h = calloc(1, sizeof **h), UHD_ERROR_NONE; }
uhd_error uhd_async_metadata_free(uhd_async_metadata_handle *h) { return free(*h), UHD_ERROR_NONE; }

uhd_error uhd_async_metadata_channel(uhd_async_metadata_handle h, size_t *out) {
    return *out = h->channel, UHD_ERROR_NONE;
}

uhd_error uhd_async_metadata_has_time_spec(uhd_async_metadata_handle h, bool *out) {
    return *out = true, UHD_ERROR_NONE;
}

uhd_error uhd_async_metadata_event_code(uhd_async_metadata_handle h, uhd_async_metadata_event_code_t *out) {
    return *out = h->code, UHD_ERROR_NONE;
}

uhd_error uhd_async_metadata_time_spec(uhd_async_metadata_handle h, int64_t *whole, double *fraction) {
    return split(h->time, whole, fraction), UHD_ERROR_NONE;
}

uhd_error uhd_tx_streamer_last_error(uhd_tx_streamer_handle h, char *out, size_t len) {
    return copy_text(out, h->handle.error, len);
}

uhd_error uhd_tx_streamer_free(uhd_tx_streamer_handle *h) {
    RULE(!(*h)->is_open, "a burst was never ended");
    if ((*h)->rack) (*h)->rack->streamers--;
    return free(*h), UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_tx_stream(uhd_usrp_handle h, uhd_stream_args_t *args, uhd_tx_streamer_handle out) {
    dawdle();
    ENTER(h);
    RULE(!strcmp(args->cpu_format, "fc32") && !strcmp(args->otw_format, "sc16"), "wrong formats");
    RULE(strstr(args->args, "underflow_policy=next_burst"), "the rest of a late burst would go out without its guard");
    note("tx_stream");
    for (int lane = 0; lane < args->n_channels; lane++)
        if ((out->channels[lane] = args->channel_list[lane]) >= h->count)
            return fail(entered, UHD_ERROR_INDEX, "no such channel");
    out->rack = h;
    out->count = args->n_channels;
    h->streamers++;
    return UHD_ERROR_NONE;
}

static Radio *radio_of(uhd_tx_streamer_handle h, size_t lane) { return &h->rack->radios[h->channels[lane]]; }

static bool has_canadian_gpio(const Radio *radio) {
    const uint32_t high[REGISTERS] = {0x01FE, 0x61FE, 0x0000, 0x0180, 0x0006, 0x0018, 0x0060};
    const uint32_t low[REGISTERS] = {0x01FE, 0x61FE, 0x6000, 0x007E, 0x01F8, 0x01E6, 0x019E};
    return !memcmp(radio->gpio[0], high, sizeof high) && !memcmp(radio->gpio[1], low, sizeof low);
}

static void begin_burst(uhd_tx_streamer_handle h, int64_t start) {
    LOCKED(h->rack);
    h->burst = (Burst){start, radio_of(h, 0)->tx.sample_ns, centre_at(&radio_of(h, 0)->tx, start)};
    h->is_late = start < radio_now(radio_of(h, 0)) || happens("late_burst") || is_on("always_late", -1);
    h->is_open = true;
    memset(h->peaks, 0, sizeof h->peaks);
    for (size_t lane = 0; lane < h->count && !h->is_late; lane++) {
        Radio *radio = radio_of(h, lane);
        RULE(radio->has_time, "a burst before the time is set");
        RULE(radio->is_receiving && start >= h->rack->receiving_from, "a burst while receive is stopped");
        RULE(has_canadian_gpio(radio), "a burst with the GPIO pins not set up");
        RULE(centre_at(&radio->tx, start) == h->burst.centre_hz, "the radios are on different frequencies");
    }
    RULE(h->is_late || !h->rack->lost_common_phase, "a burst after a late retune");
    RULE(start >= h->rack->on_air_until, "bursts overlap");
}

static void end_burst(uhd_tx_streamer_handle h) {
    LOCKED(h->rack);
    int64_t end = h->burst.start + h->burst.len * h->burst.sample_ns;
    bool underflows = happens("underflow") || radio_now(radio_of(h, 0)) > h->burst.start;
    bool loses_ack = happens("lost_ack");
    char peaks[512], *at = peaks;
    for (size_t lane = 0; lane < h->count; lane++) {
        /* An N200 reports its place among the radios, not in the stream. */
        struct uhd_async_metadata_t event = {UHD_ASYNC_METADATA_EVENT_CODE_BURST_ACK, h->channels[lane], end};
        if (lane == 0 && underflows) event.code = UHD_ASYNC_METADATA_EVENT_CODE_UNDERFLOW;
        if (h->is_late) event.code = UHD_ASYNC_METADATA_EVENT_CODE_TIME_ERROR;
        if (!(lane == 0 && loses_ack) && !radio_of(h, lane)->is_dead) EVENT(h, h->events_made++) = event;
        at += sprintf(at, " %d:%.2f", radio_of(h, lane)->number, sqrtf(h->peaks[lane]));
    }
    h->is_open = false;
    if (h->is_late) return free(h->burst.samples);
    Burst *kept = &h->rack->bursts[h->rack->burst_count++ % MOST_BURSTS];
    free(kept->samples);
    *kept = h->burst;
    h->rack->on_air_until = end;
    note("burst %ld %zu %.0f%s", kept->start, kept->len, kept->centre_hz, peaks);
}

uhd_error uhd_tx_streamer_send(uhd_tx_streamer_handle h, const void **buffers, size_t len,
                               uhd_tx_metadata_handle *metadata, double timeout_s, size_t *taken) {
    ENTER(h);
    uhd_tx_metadata_handle flags = *metadata;
    RULE(flags->starts != h->is_open, "a burst has one start, on its first part");
    RULE(flags->has_time == flags->starts, "a burst has one time, on its first part");
    /* Now and then it times out with nothing taken. */
    *taken = ++h->sends % 7 == 0 ? 0 : len < MOST_TAKEN ? len : MOST_TAKEN;
    if (len && !*taken) return UHD_ERROR_NONE;
    if (flags->starts) begin_burst(h, flags->time);

    if (*taken) {
        h->burst.samples = realloc(h->burst.samples, (h->burst.len + *taken) * sizeof(float complex));
        float complex *mean = memset(h->burst.samples + h->burst.len, 0, *taken * sizeof(float complex));
        for (size_t lane = 0; lane < h->count; lane++) {
            const float complex *samples = buffers[lane];
            float peak = h->peaks[lane], share = 1.0f / h->count;
            for (size_t at = 0; at < *taken; at++) {
                float power = crealf(samples[at]) * crealf(samples[at]) + cimagf(samples[at]) * cimagf(samples[at]);
                peak = power > peak ? power : peak;
                mean[at] += samples[at] * share;
            }
            h->peaks[lane] = peak;
        }
        h->burst.len += *taken;
    }
    if (flags->ends && *taken == len) end_burst(h);
    return UHD_ERROR_NONE;
}

uhd_error uhd_tx_streamer_recv_async_msg(uhd_tx_streamer_handle h, uhd_async_metadata_handle *out, double timeout_s,
                                         bool *is_valid) {
    ENTER(h);
    int64_t now = radio_now(radio_of(h, 0)), timeout = timeout_s * SECOND;
    int64_t ahead = h->events_read < h->events_made ? EVENT(h, h->events_read).time - now : INT64_MAX;
    sleep_ns(ahead < timeout ? ahead : timeout);
    /* UHD's queue drops its oldest reports when it is full. */
    while (h->events_read + MOST_EVENTS < h->events_made && EVENT(h, h->events_read + MOST_EVENTS).time <= now)
        h->events_read++;
    if ((*is_valid = ahead <= timeout)) **out = EVENT(h, h->events_read++);
    return UHD_ERROR_NONE;
}
