/* A libuhd.so for tests: N200s and an OctoClock that exist only in memory, and that report every breach of UHD's rules.
 *
 * It is compiled against UHD's own headers, and uses no network. Radios are named radio-0, radio-1 and so on. A test
 * steers it with files in the library's folder, and reads what happened from the file `log` there.
 *
 *   While the file exists            Once, taking the file away       Holding a number
 *   off.N        no power            overflow     loses 5 ms          echo_delay_ns   none: no echo
 *   unlocked.N   no 10 MHz           zero_time    a packet from 1970  doppler_hz
 *   no_pps.N                         misalign                         gps_offset_s
 *   agc.N, low_power.N               broken_chain                     open_ms         time to open
 *   clock_off, gps_unlocked          late_start                       control_timeout_ms
 *   no_gps, external_ref             late_burst                       tune_ms         time to tune a channel
 *   silent       no samples          underflow                        tune_error_hz
 *   always_late                      lost_ack                         jitter_seed     random delays and hangs
 *   blocking_gps waits for news      time_slip    radio 0 gains 1 s
 */
#define _GNU_SOURCE
#include <complex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <uhd.h>
#include <uhd/version.h>

#define SECOND 1000000000LL
#define MS 1000000LL
enum { MOST_RADIOS = 32, MOST_BURSTS = 256, MOST_TUNES = 64, MOST_EVENTS = 100 };
enum { CTRL, DDR, OUT, ATR_0X, ATR_RX, ATR_TX, ATR_XX, REGISTERS };

/* A channel's rate, and its latest centre frequencies with the times from which they hold. */
typedef struct {
    int64_t sample_ns;
    struct { int64_t from; double hz; } tunes[MOST_TUNES];
    unsigned tune_count;
} Channel;

typedef struct {
    int number, claim, rx_ports, tx_ports;
    bool external_time, has_time, is_dead, is_receiving;
    int64_t minus_host, command_time, busy_until;
    /* The last set_time_next_pps: its edge on the host's clock, and the offsets on either side of it. */
    int64_t set_edge, minus_host_before, minus_host_after;
    uint32_t gpio[2][REGISTERS];
    Channel rx[2], tx;
} Radio;

/* What went on the air: the mean of the channels. */
typedef struct {
    int64_t start, sample_ns;
    double centre_hz;
    size_t len;
    float complex *samples;
} Burst;

/* Every handle starts with one. */
typedef struct {
    atomic_int users;
    char error[256];
} Handle;

struct uhd_usrp {
    Handle handle;
    pthread_mutex_t lock;
    Radio radios[MOST_RADIOS];
    size_t count;
    int streamers;
    int64_t receiving_from, on_air_until;
    bool lost_common_phase;
    Burst bursts[MOST_BURSTS];
    unsigned burst_count;
};

struct uhd_sensor_value_t {
    char text[32];
    bool is_dangling;
};

int64_t host_now(void);
void sleep_ns(int64_t ns);
bool is_on(const char *name, int radio);
bool happens(const char *name);
double setting(const char *name, double otherwise);
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
void dawdle(void);
int path_of(char *path, const char *name, int radio);

#define RULE(holds, what) ((holds) ? (void)0 : note("BREACH in %s: %s", __func__, what))

/* Marks a handle as in use until the function returns. */
#define ENTER(h) __attribute__((cleanup(leave))) Handle *entered = enter(&(h)->handle, __func__)
Handle *enter(Handle *handle, const char *function);
void leave(Handle **handle);
uhd_error fail(Handle *handle, uhd_error code, const char *message);
uhd_error copy_text(char *out, const char *text, size_t len);

/* Holds the rack's lock until the end of the block. */
#define LOCKED(rack) __attribute__((cleanup(unlock))) pthread_mutex_t *locked = lock(rack)
pthread_mutex_t *lock(struct uhd_usrp *rack);
void unlock(pthread_mutex_t **mutex);

int64_t join(int64_t whole, double fraction);
void split(int64_t ns, int64_t *whole, double *fraction);
int64_t radio_now(Radio *radio);
bool is_dead(Radio *radio);
double centre_at(const Channel *channel, int64_t time);
