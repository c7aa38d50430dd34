//! Each way in which an experiment is refused, with the line, the key, the value and the limit.

use australis_site::Site;

use crate::{assert_refused, build, file, miss};

/// Changes to a good slice, then what the message must say.
const SLICES: &str = r#"
UNUSED = 1 => unknown key `UNUSED`
puls_len = 300 => unknown key `puls_len` & did you mean `pulse_len`?
slice_id = 3 => slice_id & the program sets
-pulse_sequence => pulse_sequence: this key is required
-tau_spacing => tau_spacing: this key is required
-pulse_len => pulse_len: this key is required
-num_ranges => num_ranges: this key is required
-first_range => first_range: this key is required
-beam_angle => beam_angle: this key is required
-rx_beam_order => rx_beam_order: this key is required
pulse_sequence = 5 => pulse_sequence: 5 is not a list
pulse_sequence = [] => pulse_sequence: [] & minimum of 1
pulse_sequence = [1.0, 2.4, 5.0, 13.1] => pulse_sequence: 1.0 is not an integer
pulse_sequence = [14, 0, 19, 21, 40] => pulse_sequence: 0 follows 14 & rising
pulse_sequence = "{{ range(257) }}" => pulse_sequence & 257 & maximum of 256
tau_spacing = 2400.0 => tau_spacing: 2400.0 is not an integer
tau_spacing = 0 => tau_spacing: 0 is below the minimum of 1
tau_spacing = 2407 => tau_spacing: 2407 & whole number of output samples & 300 us
tau_spacing = 2403 => tau_spacing: 2403 & whole number of output samples
tau_spacing = 100 => tau_spacing: 100 & whole number of output samples
pulse_len = 300.451 => pulse_len: 300.451 is not an integer
pulse_len = 99 => pulse_len: 99 is below the minimum of 100
pulse_len = 600; tau_spacing = 300 => pulse_len: 600 & longer than the tau_spacing of 300
pulse_len = 301 => pulse_len: 301 & output sample period of 300 us
num_ranges = 75.5 => num_ranges: 75.5 is not an integer
num_ranges = -1 => num_ranges: -1 is below the minimum of 0
num_ranges = 1000000000000 => num_ranges: 1000000000000 is above the maximum of 10000
first_range = -1 => first_range: -1 is below the minimum of 0
first_range = nan => first_range: NaN is not a number
seqoffset = -1 => seqoffset: -1 is below the minimum of 0
intt = -1 => intt: -1 is below the minimum of 0
-intt; intn = -1 => intn: -1 is below the minimum of 1
-intt => give intt or intn
intn = 10 => intn: 10 & intt of 3500 & only one
intt = "long" => intt: "long" is not a number
intt = 54.8 => intt: 54.8 ms is shorter than one sequence & 88.92 ms
intt = 90; seqoffset = 3000 => intt: 90 ms is shorter than one sequence & 91.92 ms
intt = 100; num_ranges = 100 | intt = 100; freq = 12000; num_ranges = 1; seqoffset = 9000; interfacing = "CONCURRENT" => intt: 100 ms & 105.42 ms
-intt; intn = "ten" => intn: "ten" is not an integer
-freq => give freq or cfs_range
freq = "high" => freq: "high" is not a number
freq = 20000001 => freq: 20000001 & 8000..20000
freq = 7999999 => freq: 7999999 & 8000..20000
freq = 7000 => freq: 7000 & 8000..20000
freq = 13400 => freq: 13400 & 13155..13617
freq = 13155 => freq: 13155 & 13155..13617
freq = 13100; txctrfreq = 10000 => txctrfreq: freq 13100 & 1750 kHz & 10000
freq = 13100; rxctrfreq = 10000 => rxctrfreq: freq 13100 & 1750 kHz & 10000
freq = 11300; txctrfreq = 14000 => txctrfreq: freq 11300 & 1750 kHz & 14000
freq = 11300; txctrfreq = 12000; rxctrfreq = 14000 => rxctrfreq: freq 11300 & 1750 kHz & 14000
freq = 13100; rxctrfreq = 13125 => rxctrfreq: freq 13100 & less than 50 kHz & 13125
txctrfreq = "middle" => txctrfreq: "middle" is not a number
rxctrfreq = 20001 => rxctrfreq: 20001 is above the maximum of 20000
txctrfreq = 7999 => txctrfreq: 7999 is below the minimum of 8000
beam_angle = 3.24 => beam_angle: 3.24 is not a list
beam_angle = [0, "a", 2] => beam_angle: "a" is not a number
beam_angle = [-26.25, -26.25, 0] => beam_angle: -26.25 follows -26.25
beam_angle = [3, 2, 1] => beam_angle: 2 follows 3
rx_beam_order = "all" => rx_beam_order: "all" is not a list
tx_beam_order = "all" => tx_beam_order: "all" is not a list
rx_beam_order = [0, [1, "a"], 2] => rx_beam_order: "a" is not an integer
tx_beam_order = [0, "a", 2] => tx_beam_order: "a" is not an integer
rx_beam_order = [0, 1, 90] => rx_beam_order: 90 is no beam & 0 to 2
rx_beam_order = [[1, 2, 55], 1, 2] => rx_beam_order: 55 is no beam & 0 to 2
tx_beam_order = [0, 1, 22] => tx_beam_order: 22 is no beam & 0 to 2
tx_antenna_pattern = { steering_deg = [0] } => tx_beam_order: 1 is no row & the only one is 0
tx_beam_order = [[0, 1]] => tx_beam_order: [0, 1] & only one beam
tx_beam_order = [0, 1, 2, 0] => tx_beam_order & length of 4 & must have 3
-tx_beam_order => tx_beam_order & rxonly = true
-tx_beam_order; tx_antenna_pattern = "wide" => tx_antenna_pattern & needs a tx_beam_order
rxonly = true => rxonly: true contradicts
tx_antennas = [-1] => tx_antennas: -1 is no antenna & 0 to 15
rx_main_antennas = [0, 23] => rx_main_antennas: 23 is no antenna & 0 to 15
rx_intf_antennas = [18] => rx_intf_antennas: 18 is no antenna & 0 to 3
tx_antennas = [0, 0, 1] => tx_antennas: 0 is repeated
rx_main_antennas = "{{ range(17) }}" => rx_main_antennas & length of 17 & maximum of 16
rx_intf_antennas = [0, 1, 2, 3, 4] => rx_intf_antennas & length of 5 & maximum of 4
rx_main_antennas = [] => rx_main_antennas: [] & receive on
tx_antennas = [] => tx_antennas: [] & transmit on
rx_intf_antennas = []; xcf = true => xcf: true & rx_intf_antennas is []
rx_intf_antennas = []; acfint = true => acfint: true & rx_intf_antennas is []
tx_antenna_pattern = "{{ [1] * 16 }}" => tx_antenna_pattern: 1 is not a list & rows
tx_antenna_pattern = "{{ [[1] * 15] * 3 }}" => tx_antenna_pattern & length of 15 & must have 16
tx_antenna_pattern = "{{ [[1.01] * 16] * 3 }}" => tx_antenna_pattern: 1.01 & maximum of 1
tx_antenna_pattern = "{{ [[[0.8, 0.8]] * 16] * 3 }}" => tx_antenna_pattern: [0.8, 0.8] & maximum of 1
rx_antenna_pattern.main.magnitude = "{{ [[1.01] * 16] * 3 }}" => rx_antenna_pattern: main: magnitude: 1.01 & maximum of 1
rx_antenna_pattern.main = "{{ [[1] * 16] * 2 }}" => rx_antenna_pattern: main & length of 2 & must have 3
rx_antenna_pattern.intf = "{{ [[1] * 16] * 3 }}" => rx_antenna_pattern: intf & length of 16 & must have 4
freq = 11000; tx_antenna_pattern = "wide_tabulated" => tx_antenna_pattern: "wide_tabulated" & 11000 kHz & 10400
tx_antennas = [0, 1, 2]; tx_antenna_pattern = "wide_tabulated" => tx_antenna_pattern & 3 antennas & 8 or 16
tx_antennas = [0, 2, 4, 6, 8, 10, 12, 14]; tx_antenna_pattern = "wide_tabulated" => tx_antenna_pattern & 15.24 m
pulse_phase_offset = [[0, 0, 0, 0, 0, 0, 0]] => pulse_phase_offset & flat list
pulse_phase_offset = [0, 90] => pulse_phase_offset: [0, 90] & length of 2 & must have 7
pulse_phase_offset = { kind = "by_beam", degrees = [[0, 0, 0, 0, 0, 0, 0]] } => degrees & must have 3
averaging_method = "not_a_method" => averaging_method: "not_a_method" & mean, median
lag_table = [[0, 99]] => lag_table: 99 is not in pulse_sequence
lag_table = [[9, 0]] => lag_table: [9, 0] has the later pulse first
wait_for_first_scanbound = 0 => wait_for_first_scanbound: 0 is not a boolean
-intt; intn = 10; scanbound = [0, 4, 8] => scanbound: [0, 4, 8] needs intt
scanbound = [0, -3.5] => scanbound: -3.5 is below the minimum of 0
scanbound = [52.5, 49] => scanbound: 49 follows 52.5
intt = 3600; scanbound = [0, 3.5, 7] => scanbound & 3.5 s apart & 3600 ms
intt = 3600; scanbound = [3.5] => scanbound: [3.5] & 3600 ms
scanbound = [0, 4] | acf = true => slice 1: scanbound & slice 0 has one
scanbound = [0, 4] | freq = 12000; scanbound = [0, 5]; interfacing = "CONCURRENT" => scanbound & 5 s & 4 s
align_ms = 20 => align_ms: 20 is not 10, 50 or 100
continuous = true => continuous: true & rxonly
cfs_range = [12387] => cfs_range: [12387] & must have 2
cfs_range = [12005.2, 12358.9] => cfs_range: 12005.2 is not an integer
cfs_range = [12350, 12000] => cfs_range: 12000 follows 12350
cfs_range = [20100, 20400] => cfs_range: 20100 is above the maximum of 20000
cfs_range = [7500, 7800] => cfs_range: 7500 is below the minimum of 8000
cfs_range = [13451, 13751]; rxctrfreq = 10000 => cfs_range & 13451 & rxctrfreq & 1750 kHz
cfs_range = [11000, 11300]; txctrfreq = 14000 => txctrfreq: cfs_range 11000 & 1750 kHz
cfs_range = [12000, 12400] => cfs_range: [12000, 12400] is 400 kHz wide & 300
cfs_range = [13200, 13500] => cfs_range: [13200, 13500] & wholly & 13155..13617
cfs_range = [13100, 13300] => cfs_range: [13100, 13300] & middle & 13155..13617
cfs_range = [12000, 12200]; txctrfreq = 12120 => middle of cfs_range, 12100 & less than 50 kHz
cfs_range = [12000, 12200]; cfs_duration = 24.315 => cfs_duration: 24.315 is not an integer
cfs_range = [12000, 12200]; cfs_duration = 5 => cfs_duration: 5 is below the minimum of 10
cfs_range = [12000, 12200]; cfs_duration = 10; cfs_fft_n = 8192 => cfs_fft_n: 8192 bins are more than
cfs_range = [12000, 12200]; cfs_scheme = "{{ [{'decimation': 2, 'taps': [1]}] * 7 }}" => cfs_scheme & 7 & maximum of 6
cfs_range = [12000, 12200] | cfs_range = [11000, 11200]; cfs_stable_time = 5; interfacing = "SEQUENCE" => cfs_stable_time: 5 s & 0 s
cfs_range = [12000, 12200] | cfs_range = [11000, 11200]; cfs_fft_n = 256; interfacing = "SEQUENCE" => cfs_fft_n: 256 & 512
cfs_range = [12000, 12200] | cfs_range = [11000, 11200]; cfs_pwr_threshold = 3; interfacing = "SEQUENCE" => cfs_pwr_threshold: 3 dB & none
freq = 12000 | cfs_range = [11998, 12002]; interfacing = "CONCURRENT" => cfs_range: [11998, 12002] has no usable bin
cfs_range = [12000, 12008] | cfs_range = [12000, 12008]; interfacing = "CONCURRENT" => slice 1: cfs_range & could take
decimation_scheme = "two_stages" => decimation_scheme: "two_stages" & did you mean `two_stage`?
decimation_scheme = [{ decimation = 10.1, taps = [1] }] => decimation: 10.1 is not an integer
decimation_scheme = [{ decimation = 1500, taps = 1 }] => taps: 1 is not a list
decimation_scheme = [{ decimation = 1500, taps = [1, "a"] }] => taps: "a" is not a number
decimation_scheme = "{{ [{'decimation': 2, 'taps': [1]}] * 7 }}" => decimation_scheme & 7 & maximum of 6
decimation_scheme = { input_rate_hz = 5.2e6, stages = [] } => input_rate_hz: 5200000.0 & 5000000
decimation_scheme = [{ input_rate_hz = 5.1e6, decimation = 1500, taps = [1] }] => stage 0: input_rate_hz: 5100000.0 & 5000000
decimation_scheme = [{ decimation = 10, taps = [1] }, { input_rate_hz = 250e3, decimation = 150, taps = [1] }] => stage 1 & 250000 & 500000
decimation_scheme = { output_rate_hz = 20e3, stages = [{ decimation = 1500, taps = [1] }] } => output_rate_hz: 20000.0 & 3333.3
decimation_scheme = [{ decimation = 1500, cutoff_hz = 1e3, transition_hz = 1e-6, ripple_db = 100 }] => taps & maximum of 2048
decimation_scheme = [{ decimation = 10, taps = [1] }] => 500000 & maximum of 100000
acf = true | interfacing = { 0 = "THISWILLBREAK" } => interfacing & "THISWILLBREAK" & SCAN, AVEPERIOD, SEQUENCE, CONCURRENT
acf = true | interfacing = { 99 = "SCAN" } => interfacing: 99 is no earlier slice
acf = true | freq = 12000; interfacing = "CONCURRENT" | interfacing = { 0 = "SCAN", 1 = "SEQUENCE" } => slice 2: interfacing: SCAN with slice 0 & SEQUENCE
intt = 3490 | freq = 12000; interfacing = "CONCURRENT" => intt & 3500 & 3490 & CONCURRENT
-intt; intn = 9 | -intt; intn = 10; interfacing = "SEQUENCE" => intn of 10 & intn of 9
acf = true | rx_beam_order = [0]; tx_beam_order = [0]; interfacing = "SEQUENCE" => rx_beam_order & 1 beam steps & 3 beam steps
txctrfreq = 12000 | txctrfreq = 12100; interfacing = "SEQUENCE" => txctrfreq: 12100 & 12000
txctrfreq = 12000 | freq = 16500; interfacing = "SEQUENCE" => slice 1: freq & 16500 & which slice 0 sets
acf = true | freq = 16500; interfacing = "CONCURRENT" => freq & 10800 to 16500 & 1750
acf = true | freq = 10804; interfacing = "CONCURRENT" => freq: 10804 & more than 4 kHz & 10800
acf = true | freq = 12000; decimation_scheme = "four_stage"; interfacing = "CONCURRENT" => decimation_scheme & [10, 5, 6, 5] & [30, 50]
freq = [10800, 12000] => freq & needs a freq_order
freq = [10800, 12000]; freq_order = [0, 1, 2] => freq_order: 2 is no entry of freq & 0 to 1
freq = [10800, 12000]; freq_order = [0, 1] => freq_order & length of 2 & must have 3
cfs_range = [12000, 12200]; freq_order = [0, 0, 0] => freq_order & cfs_range
txfreq = 10500 => `freq` and `txfreq`
wavetype = "SQUARE" => wavetype: "SQUARE" & plain tones
num_ranges = 1000 => receive window & 333.3 ms
pulse_sequence = "{{ range(40) }}"; tau_spacing = 300; num_ranges = 1 => duty cycle of 0.8 & max_duty of 0.5
intt = 3600000; averaging_method = "median" => intt & MiB & budget of 2048 MiB
pulse_sequence = "{{ range(0, 400, 4) }}"; tau_spacing = 300 => MiB of transmit samples & 16 MiB
"#;

/// Keys of the experiment itself.
const EXPERIMENTS: &str = r#"
cpid = "one" => cpid: "one" is not an integer
cpid = -1 => cpid: -1 is below the minimum of 1
cpid = 32768 => cpid: 32768 is above the maximum of 32767
tx_bandwidth = 25e6 => tx_bandwidth: 25000000.0 is above the maximum of 5000000
rx_bandwidth = 25e6 => rx_bandwidth: 25000000.0 is above the maximum of 5000000
rx_bandwidth = 3141590 => rx_bandwidth: 3141590 & 100 MHz clock
tx_bandwidth = 4e6 => tx_bandwidth: 4000000.0 & 25.000 times & even
rx_bandwidth = 1e6 => decimation_scheme & designed for 5000000 & 1000000
nam = "Mine" => unknown key `nam` & did you mean `name`?
"#;

fn rows(table: &str) -> impl Iterator<Item = (&str, String)> {
    table
        .lines()
        .filter_map(|row| row.split_once(" => "))
        .map(|(change, parts)| (change, format!("{parts} & test.toml:")))
}

#[test]
fn each_bad_value_is_named_with_its_line_and_its_limit() {
    let site = Site::demo();
    let slices = rows(SLICES).map(|(changes, parts)| (file("", changes), parts));
    let all = slices.chain(rows(EXPERIMENTS).map(|(top, parts)| (file(top, "acf = true"), parts)));
    let misses: Vec<_> = all.filter_map(|(text, parts)| miss(&text, &site, &parts)).collect();
    assert!(misses.is_empty(), "{}", misses.join("\n\n"));
    assert_refused("cpid = 1", &site, "no slices & test.toml");
    assert_refused("cpid = 1\nslice = \"one\"", &site, "slice: \"one\" is not a table & test.toml:2");
    assert_refused("cpid = 1\nslice = [\"one\"]", &site, "slice: \"one\" is not a table & test.toml:2");
}

#[test]
fn the_faults_of_a_file_are_reported_together_and_each_only_once() {
    let text =
        file("cpid = 0; [defaults]; xcf = 1", "freq = 13400; pulse_ln = 3; intt = 5 | tx_beam_order = [0, 1, 7]");
    let report = build(&text, &Site::demo()).unwrap_err().to_string();
    assert_eq!(report.matches("error:").count(), 6, "{report}");
    let line = text.lines().position(|line| line == "freq = 13400").unwrap() + 1;
    assert!(report.contains(&format!("test.toml:{line}:8")), "{report}");
}

#[test]
fn the_site_decides_what_is_wired_and_how_near_a_band_a_pulse_may_come() {
    let mut site = Site::demo();
    site.radios.remove(3);
    site.bands_include_margin = false;
    site.limits.pulse_ramp_us = 60.0;
    assert_refused(&file("", "tx_antennas = [2, 3]"), &site, "tx_antennas: 3 is not wired");
    assert_refused(&file("", "pulse_len = 120; acf = false"), &site, "pulse_len: 120 & two ramps of 60 us");
    site.limits.pulse_ramp_us = 10.0;
    let near = "freq = 13153; pulse_len = 100; decimation_scheme = \"gates_15km\"";
    assert_refused(&file("", near), &site, "13153 & 13155..13617 & 10.0 kHz");
    assert!(build(&file("", &format!("{near}; -tx_beam_order; rxonly = true")), &site).is_ok());
}

#[test]
fn a_shared_cpid_is_only_a_warning() {
    let warnings = build(&file("cpid = 151", "acf = true"), &Site::demo()).unwrap().warnings.unwrap().to_string();
    assert!(warnings.starts_with("warning: cpid: 151 is also the standard mode normalscan's"), "{warnings}");
}
