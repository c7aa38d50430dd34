//! A rack that works: channels, echoes, retuning and the transmitters' flags.

use std::f32::consts::TAU;

use australis_radio::{Damage, Radio};
use num_complex::Complex32;

use crate::bench::*;

together! {
    fn channels_and_flags_follow_the_antennas_and_not_the_list(rack) {
        let mut site = site(rack, 3);
        let wire = |name: &str| name.parse().ok();
        for (radio, [tx, rx0, rx1]) in
            site.radios.iter_mut().zip([["m5", "i1", "m5"], ["m9", "", ""], ["m2", "m2", "i0"]])
        {
            (radio.tx, radio.rx0, radio.rx1) = (wire(tx), wire(rx0), wire(rx1));
        }
        site.usrp.status_delay_us = 700;
        ["agc.0", "agc.2", "low_power.1"].iter().for_each(|flag| rack.switch_on(flag));
        let mut bench = Bench::up(&site);
        assert_eq!(rack.logged("open")[0], "addr0=radio-0,addr1=radio-1,addr2=radio-2,recv_frame_size=4000");
        assert_eq!(bench.sources(), [(2, 0), (0, 1), (2, 1), (0, 0)].map(Some));

        let (start_ns, capture) = bench.sound();
        assert_eq!((capture.agc_status_word, capture.lp_status_word), (1 << 5 | 1 << 2, 1 << 9));
        let bursts = [0, 20].map(|ms| format!("{} 1600 12000000 2:0.10 0:0.20 1:0.30", start_ns + ms * MS));
        assert!(rack.logged("burst").ends_with(&bursts));
        let read_ns = start_ns + 20 * MS + 1600 * SAMPLE_NS + 700_000;
        assert!(rack.logged("flags").ends_with(&[0, 1, 2].map(|radio| format!("{radio} {read_ns}"))));
    }

    fn an_echo_lands_on_its_sample_with_its_doppler_shift_all_round_the_ring(rack) {
        rack.set("echo_delay_ns", 2100 * SAMPLE_NS);
        rack.set("doppler_hz", 10);
        let mut bench = Bench::up(&lone_site(rack));
        loop {
            let (_, index, samples) = bench.heard();
            assert_eq!(edges(&samples[0]), [2100, 3700, 7100, 8700]);
            let echo =
                |from: usize| samples[0][from..][..BURST_SAMPLES].iter().map(|sample| sample - 5.0).sum::<Complex32>();
            assert!(((echo(7100) / echo(2100)).arg() / TAU / 0.02 - 10.0).abs() < 0.3);
            if index > bench.ring.capacity() as u64 {
                break;
            }
        }
    }

    fn a_retune_falls_between_two_queued_sequences_and_restarts_nothing(rack) {
        let mut bench = Bench::up(&site(rack, 2));
        eventually(|| {
            let starts = rack.logged("start").len();
            let mut send_on = |centre_hz| {
                (bench.tuning.tx_centre_hz, bench.is_tuned) = (centre_hz, false);
                let start_ns = bench.send();
                std::thread::sleep(std::time::Duration::from_millis(55));
                [0, 20].map(|ms| format!("{} 1600 {centre_hz} 0:0.10 1:0.20", start_ns + ms * MS))
            };
            let bursts = [11e6, 17e6, 11e6].map(&mut send_on).concat();
            let captures = [(); 3].map(|()| eventually(|| bench.usrp.collect().unwrap()));
            let are_sound = captures.iter().all(|capture| capture.ring_index.is_ok());
            (are_sound && rack.logged("start").len() == starts)
                .then(|| assert!(rack.logged("burst").ends_with(&bursts)))
        });
    }

    fn a_late_retune_costs_its_sequence_and_a_timed_start(rack) {
        let mut bench = Bench::up(&site(rack, 2));
        let (starts, bursts) = (rack.logged("start").len(), rack.logged("burst").len());
        rack.set("tune_ms", 70);
        (bench.tuning.tx_centre_hz, bench.is_tuned) = (17e6, false);
        assert!(bench.sequence().1.ring_index.is_err());
        assert_eq!(rack.logged("burst").len(), bursts);
        rack.switch_off("tune_ms");
        bench.sound();
        assert!(rack.logged("start").len() > starts && rack.logged("burst")[bursts].contains(" 17000000 "));
    }

    fn new_rates_restart_the_stream_and_not_the_radios(rack) {
        rack.set("echo_delay_ns", 8 * MS);
        let mut bench = Bench::up(&lone_site(rack));
        (bench.tuning.tx_sample_ns, bench.tuning.rx_sample_ns, bench.is_tuned) = (2000, 5000, false);
        assert_eq!(edges(&bench.heard().2[0]), [1600, 2240, 5600, 6240]);
        assert_eq!(rack.logged("open").len(), 1);
    }

    fn a_rate_or_a_centre_that_reads_back_wrong_is_an_error(rack) {
        let mut bench = Bench::up(&lone_site(rack));
        let bursts = rack.logged("burst").len();
        rack.set("tune_error_hz", 50);
        bench.is_tuned = false;
        bench.send();
        assert!(bench.failure().to_string().starts_with("radio 0 (radio-0) took a centre frequency of 12000050."));
        rack.switch_off("tune_error_hz");
        assert_eq!(rack.logged("burst").len(), bursts);

        let mut bench = Bench::up(&lone_site(rack));
        (bench.tuning.rx_sample_ns, bench.is_tuned) = (10_000, false);
        bench.send();
        assert!(bench.failure().to_string().ends_with("sample rate of 195312.5 Hz when asked for 100000 Hz"));
    }

    fn no_burst_goes_out_before_the_time_is_set(rack) {
        rack.switch_on("gps_unlocked");
        let mut bench = Bench::start(&site(rack, 2), patience());
        bench.waits_for("to lock to GPS");
        assert_eq!(bench.sequence().1.ring_index, Err(Damage::Stall));
        assert!(rack.logged("burst").is_empty());
        rack.switch_off("gps_unlocked");
        // The library itself objects to a burst that comes too soon.
        eventually(|| bench.sequence().1.ring_index.ok());
    }

    fn no_burst_goes_out_while_receive_is_stopped(rack) {
        let mut bench = Bench::up(&lone_site(rack));
        rack.switch_on("silent");
        bench.until(|health| health.stalled);
        let bursts = rack.logged("burst").len();
        for _ in 0..5 {
            assert_eq!(bench.sequence().1.ring_index, Err(Damage::Stall));
        }
        assert_eq!(rack.logged("burst").len(), bursts);
        rack.switch_off("silent");
        bench.sound();
    }

    fn closing_lets_queued_bursts_finish_and_frees_the_radios(rack) {
        let mut bench = Bench::up(&lone_site(rack));
        let start_ns = eventually(|| {
            let start_ns = bench.send();
            std::thread::sleep(std::time::Duration::from_millis(20));
            rack.logged("burst").iter().any(|burst| burst.starts_with(&start_ns.to_string())).then_some(start_ns)
        });
        drop(bench);
        assert!(host_ns() > start_ns + BURST_SAMPLES as i64 * SAMPLE_NS);
        Bench::up(&lone_site(rack));
    }
}
