/* The receive stream: noise, a level that tells the channel, and the echo of what was sent. */
#include "rack.h"

#include <math.h>
#include <string.h>

/* What the sockets hold before packets are lost. */
#define BUFFERED (500 * MS)
#define ECHO_COUNTS 1000
enum { NOISE = 1 << 15 };

typedef struct { int16_t i, q; } Sample;

struct uhd_rx_metadata_t {
    uhd_rx_metadata_error_code_t error;
    int64_t time;
};

struct uhd_rx_streamer {
    Handle handle;
    struct uhd_usrp *rack;
    size_t channels[2 * MOST_RADIOS], count;
    Sample (*noise)[2 * NOISE];
    bool is_running, is_late, is_silent;
    int64_t next, looked, echo_delay;
    double doppler_hz;
    unsigned seed;
};

uhd_error uhd_rx_metadata_make(uhd_rx_metadata_handle *h) { return *h = calloc(1, sizeof **h), UHD_ERROR_NONE; }
uhd_error uhd_rx_metadata_free(uhd_rx_metadata_handle *h) { return free(*h), UHD_ERROR_NONE; }
uhd_error uhd_rx_streamer_make(uhd_rx_streamer_handle *h) { return *h = calloc(1, sizeof **h), UHD_ERROR_NONE; }

uhd_error uhd_rx_metadata_error_code(uhd_rx_metadata_handle h, uhd_rx_metadata_error_code_t *out) {
    return *out = h->error, UHD_ERROR_NONE;
}

uhd_error uhd_rx_metadata_time_spec(uhd_rx_metadata_handle h, int64_t *whole, double *fraction) {
    return split(h->time, whole, fraction), UHD_ERROR_NONE;
}

uhd_error uhd_rx_streamer_last_error(uhd_rx_streamer_handle h, char *out, size_t len) {
    return copy_text(out, h->handle.error, len);
}

static Radio *radio_of(uhd_rx_streamer_handle h, size_t lane) { return &h->rack->radios[h->channels[lane] / 2]; }
static Channel *channel_of(uhd_rx_streamer_handle h, size_t lane) {
    return &radio_of(h, lane)->rx[h->channels[lane] % 2];
}

static void set_running(uhd_rx_streamer_handle h, bool is_running) {
    LOCKED(h->rack);
    RULE(is_running || radio_now(radio_of(h, 0)) >= h->rack->on_air_until, "a queued burst would go out without T/R");
    h->is_running = is_running;
    h->rack->receiving_from = h->next;
    h->rack->lost_common_phase = false;
    for (size_t lane = 0; lane < h->count; lane++) radio_of(h, lane)->is_receiving = is_running;
}

uhd_error uhd_rx_streamer_free(uhd_rx_streamer_handle *h) {
    if ((*h)->rack) {
        set_running(*h, false);
        (*h)->rack->streamers--;
    }
    free((*h)->noise);
    return free(*h), UHD_ERROR_NONE;
}

/* Port p of radio-N has a mean I of 10 N + 5 p + 5, so that a test can tell where it ends up. */
uhd_error uhd_usrp_get_rx_stream(uhd_usrp_handle h, uhd_stream_args_t *args, uhd_rx_streamer_handle out) {
    dawdle();
    ENTER(h);
    RULE(!strcmp(args->cpu_format, "sc16") && !strcmp(args->otw_format, "sc16") && args->args, "wrong formats");
    out->rack = h;
    out->count = args->n_channels;
    out->noise = malloc(out->count * sizeof *out->noise);
    h->streamers++;
    for (size_t lane = 0; lane < out->count; lane++) {
        size_t channel = out->channels[lane] = args->channel_list[lane];
        if (channel / 2 >= h->count) return out->count = 0, fail(entered, UHD_ERROR_INDEX, "no such channel");
        RULE(radio_of(out, lane)->rx_ports == 2, "a stream is made before its subdevices are chosen");
        int level = 10 * radio_of(out, lane)->number + 5 * (channel % 2) + 5;
        for (int at = 0; at < 2 * NOISE; at++) {
            int bits = rand_r(&out->seed);
            out->noise[lane][at] = (Sample){level + bits % 41 - 20, bits / 41 % 41 - 20};
        }
    }
    return UHD_ERROR_NONE;
}

uhd_error uhd_rx_streamer_issue_stream_cmd(uhd_rx_streamer_handle h, const uhd_stream_cmd_t *command) {
    ENTER(h);
    bool starts = command->stream_mode == UHD_STREAM_MODE_START_CONTINUOUS;
    if (starts) {
        dawdle();
        RULE(!command->stream_now, "radios that start at once cannot be aligned");
        RULE(!h->is_running, "a running stream is started again");
        for (size_t lane = 0; lane < h->count; lane++) {
            RULE(radio_of(h, lane)->has_time, "a stream starts before the time is set");
            RULE(channel_of(h, lane)->sample_ns == channel_of(h, 0)->sample_ns, "the channels' rates differ");
        }
        /* The first sample follows the command by a few ticks. */
        h->next = join(command->time_spec_full_secs, command->time_spec_frac_secs) + 30;
        h->is_late = happens("late_start") || h->next < radio_now(radio_of(h, 0));
        h->echo_delay = setting("echo_delay_ns", -1);
        h->doppler_hz = setting("doppler_hz", 0);
        note("start %ld", h->next - radio_now(radio_of(h, 0)));
    }
    set_running(h, starts && !h->is_late);
    return UHD_ERROR_NONE;
}

/* The transmit oscillator starts from phase 0 with each burst, and the receive one runs on. */
static void add_echo(uhd_rx_streamer_handle h, const Burst *burst, Sample **buffers, int64_t first, size_t len) {
    int64_t sample_ns = channel_of(h, 0)->sample_ns, arrival = burst->start + h->echo_delay;
    int64_t from = (arrival - first) / sample_ns, until = from + burst->len * burst->sample_ns / sample_ns;
    double rx_hz = centre_at(channel_of(h, 0), arrival);
    for (int64_t at = from < 0 ? 0 : from; at < until && at < (int64_t)len; at++) {
        int64_t time = first + at * sample_ns, index = llround((double)(time - arrival) / burst->sample_ns);
        if (index < 0 || index >= (int64_t)burst->len) continue;
        double cycles = burst->centre_hz * (time - arrival) / SECOND;
        cycles += (h->doppler_hz - rx_hz) * (time - h->rack->receiving_from) / SECOND;
        float complex echo = ECHO_COUNTS * burst->samples[index] * cexp(2 * M_PI * I * fmod(cycles, 1));
        Sample counts = {lrintf(crealf(echo)), lrintf(cimagf(echo))};
        for (size_t lane = 0; lane < h->count; lane++) {
            buffers[lane][at].i += counts.i;
            buffers[lane][at].q += counts.q;
        }
    }
}

/* The switches are files, so they are not looked at for every packet. */
static uhd_rx_metadata_error_code_t look_for_faults(uhd_rx_streamer_handle h, bool *has_zero_time) {
    if (host_now() - h->looked < 20 * MS) return UHD_RX_METADATA_ERROR_CODE_NONE;
    h->looked = host_now();
    h->is_silent = is_on("silent", -1);
    for (size_t lane = 0; lane < h->count; lane++) h->is_silent |= is_dead(radio_of(h, lane));
    if (happens("overflow")) return h->next += 5 * MS, UHD_RX_METADATA_ERROR_CODE_OVERFLOW;
    if (happens("misalign")) return UHD_RX_METADATA_ERROR_CODE_ALIGNMENT;
    if (happens("broken_chain")) return h->is_late = true, UHD_RX_METADATA_ERROR_CODE_BROKEN_CHAIN;
    *has_zero_time = happens("zero_time");
    return UHD_RX_METADATA_ERROR_CODE_NONE;
}

uhd_error uhd_rx_streamer_recv(uhd_rx_streamer_handle h, void **buffers, size_t len, uhd_rx_metadata_handle *metadata,
                               double timeout_s, bool one_packet, size_t *count) {
    ENTER(h);
    uhd_rx_metadata_handle out = *metadata;
    bool has_zero_time = false;
    /* A time means nothing beside an error, so it is a trap there. */
    *count = 0;
    out->time = 12345;
    if (h->is_late) return h->is_late = false, out->error = UHD_RX_METADATA_ERROR_CODE_LATE_COMMAND, UHD_ERROR_NONE;
    if (h->is_running && (out->error = look_for_faults(h, &has_zero_time))) return UHD_ERROR_NONE;

    int64_t sample_ns = channel_of(h, 0)->sample_ns, ahead = h->next - radio_now(radio_of(h, 0));
    if (!h->is_running || h->is_silent || ahead > timeout_s * SECOND) {
        sleep_ns(timeout_s * SECOND);
        return out->error = UHD_RX_METADATA_ERROR_CODE_TIMEOUT, UHD_ERROR_NONE;
    } else if (ahead < -BUFFERED) {
        h->next -= ahead / sample_ns * sample_ns;
        return out->error = UHD_RX_METADATA_ERROR_CODE_OVERFLOW, UHD_ERROR_NONE;
    }
    /* Now and then it gives less than was asked for. */
    len = len > NOISE ? NOISE : len;
    len = rand_r(&h->seed) % 16 ? len : len / 3 + 1;
    sleep_ns(ahead + len * sample_ns);
    for (size_t lane = 0; lane < h->count; lane++)
        memcpy(buffers[lane], &h->noise[lane][rand_r(&h->seed) % NOISE], len * sizeof(Sample));
    LOCKED(h->rack);
    for (int at = 0; at < MOST_BURSTS && h->echo_delay >= 0; at++) {
        const Burst *burst = &h->rack->bursts[at];
        int64_t arrival = burst->start + h->echo_delay;
        if (arrival < h->next + (int64_t)len * sample_ns && arrival + (int64_t)burst->len * burst->sample_ns > h->next)
            add_echo(h, burst, (Sample **)buffers, h->next, len);
    }
    out->time = has_zero_time ? 1200 : h->next;
    h->next += len * sample_ns;
    *count = len;
    return UHD_ERROR_NONE;
}
