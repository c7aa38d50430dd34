//! Starts that are slow, go wrong, or find the radios taken.

use std::thread;
use std::time::Duration;

use australis_radio::{Radio, RadioError, Unusable, Window};
use australis_site::{Reference, Site};
use australis_testkit::uhd::Rack;
use australis_usrp::{Patience, doctor};

use crate::bench::*;

fn hasty() -> Patience {
    Patience { step: Duration::from_secs(3), open: Duration::from_secs(3), ..patience() }
}

fn times_out(rack: &Rack, switches: &[&str], words: &str) {
    switches.iter().for_each(|switch| rack.switch_on(switch));
    // On a busy machine an earlier step may be the one that takes too long.
    eventually(|| {
        let mut site = site(rack, 2);
        site.usrp.gps_lock_timeout_s = 4;
        let error = Bench::start(&site, Patience { listing: Duration::from_secs(60), ..hasty() }).failure().to_string();
        assert!(error.starts_with("timed out after"), "{error}");
        error.contains(words).then_some(())
    });
}

together! {
    fn a_silent_clock_is_named(rack) {
        times_out(rack, &["clock_off"], "3 s waiting for the GPS clock at gps-clock to answer");
    }

    fn a_clock_with_no_receiver_is_named(rack) {
        times_out(rack, &["no_gps"], "to detect its GPS receiver");
    }

    fn a_clock_on_another_reference_is_named(rack) {
        times_out(rack, &["external_ref"], "to be switched to its internal reference");
    }

    fn gps_lock_has_the_deadline_of_the_site(rack) {
        times_out(rack, &["gps_unlocked"], "4 s waiting for the clock at gps-clock to lock to GPS");
    }

    fn a_missing_reference_is_named(rack) {
        times_out(rack, &["unlocked.0", "unlocked.1"], "the 10 MHz reference");
    }

    fn a_missing_pps_is_named(rack) {
        times_out(rack, &["no_pps.0", "no_pps.1"], "a PPS edge at the radios");
    }

    fn an_open_that_hangs_is_abandoned(rack) {
        rack.set("open_ms", 3_600_000);
        times_out(rack, &[], "the radios to open");
    }

    fn a_slow_start_tells_what_it_waits_for_and_succeeds(rack) {
        rack.set("open_ms", 1000);
        ["off.0", "off.1", "blocking_gps"].iter().for_each(|switch| rack.switch_on(switch));
        let mut bench = Bench::start(&site(rack, 2), Patience::default());
        bench.waits_for("every radio");
        ["off.0", "off.1"].iter().for_each(|switch| rack.switch_off(switch));
        bench.waits_for("the radios to open");
        bench.sound();
        let health = bench.usrp.health(0);
        assert!(health.gps_locked && health.gps_minus_host_ns.abs() < 100 * MS && health.radio_minus_gps_ns == 0);
    }

    fn a_start_goes_on_without_a_radio_that_is_off_or_has_no_pps(rack) {
        ["off.3", "no_pps.0"].iter().for_each(|switch| rack.switch_on(switch));
        let mut bench = Bench::start(&site(rack, 5), Patience { rest: Duration::from_secs(600), ..patience() });
        assert_eq!(bench.sources(), [None, Some((1, 0)), Some((2, 0)), None, Some((4, 0)), Some((4, 1))]);
        assert_eq!(bench.usrp.health(0).unusable, [(0, Unusable::Lost), (3, Unusable::Lost)].into());
    }

    fn a_wrong_gps_date_at_the_start_shows_and_is_mended(rack) {
        rack.set("gps_offset_s", -86_400);
        let mut bench = Bench::start(&site(rack, 2), patience());
        let health = bench.until(|health| health.waiting_for.is_none());
        assert!((health.gps_minus_host_ns + 86_400_000 * MS).abs() < 100 * MS);
        rack.switch_off("gps_offset_s");
        bench.until(|health| {
            health.waiting_for.is_none() && health.gps_minus_host_ns.abs() < 100 * MS && health.radio_minus_gps_ns == 0
        });
        bench.sound();
    }

    fn without_gps_the_radios_take_the_second_of_the_host(rack) {
        let mut site = site(rack, 2);
        site.usrp.clock_address = None;
        let mut bench = Bench::up(&site);
        assert!(!bench.usrp.health(0).gps_locked && bench.usrp.ahead_of_host_ns().unwrap().abs() < 100 * MS);
    }

    fn a_second_host_refuses_the_rack_even_if_one_radio_is_free(rack) {
        rack.switch_on("off.2");
        let mut first = Bench::start(&site(rack, 3), Patience { rest: Duration::from_secs(600), ..patience() });
        first.sound();
        rack.switch_off("off.2");
        let calls = [rack.logged("open"), rack.logged("start")];
        let RadioError::Unavailable(refusal) = Bench::start(&site(rack, 3), patience()).failure() else { panic!() };
        assert!(
            refusal.starts_with("1 of 3 radios are free, and 2 must be: each of radio 0 (radio-0), radio 1"),
            "{refusal}"
        );
        assert!(refusal.contains("in use by another program or host"));
        first.sound();
        assert_eq!(calls, [rack.logged("open"), rack.logged("start")]);
    }

    fn a_site_that_cannot_work_is_refused(rack) {
        let refusal = |edit: fn(&mut Site)| {
            let mut site = site(rack, 5);
            edit(&mut site);
            match open(&site, patience()).and_then(|(mut usrp, _)| eventually(|| usrp.check().err().map(Err::<(), _>)))
            {
                Err(RadioError::Unavailable(refusal)) => refusal,
                other => panic!("{other:?}"),
            }
        };
        assert_eq!(refusal(|site| site.radios[1].address = None), "radio 1 has no address in the site file");
        assert!(refusal(|site| site.usrp.time_source = Reference::Internal).contains("usrp.time_source"));
        assert_eq!(refusal(|site| site.usrp.rx_subdev = "A:A".into()), "usrp.rx_subdev has no port for antenna i0");
        assert!(
            refusal(|site| site.usrp.gpio_bank_low = "FP0".into()).contains("refuses a setting: no such GPIO bank")
        );
    }

    fn the_doctor_names_each_fault_and_makes_no_transmit_stream(rack) {
        ["off.1", "unlocked.2", "no_pps.3", "gps_unlocked"].iter().for_each(|switch| rack.switch_on(switch));
        let mut site = site(rack, 7);
        site.usrp.gps_lock_timeout_s = 1;
        let findings = doctor::radios_with(&site, Patience { rest: Duration::from_secs(600), ..patience() }, |_| {});
        let report: String = findings.iter().map(|finding| format!("{finding}\n")).collect();
        let expected = [
            "FAIL  GPS clock           timed out after 1 s waiting for the clock at gps-clock to lock",
            "FAIL  radio 1             radio-1: does not answer",
            "FAIL  radio 2             radio-2: not locked to 10 MHz",
            "check its PPS cable",
            // The test library gives these inputs means of 45 and 50 counts, and noise of 17.
            "ok    radio 4             radio-4: has the time; m4 at -57 dBFS; i0 at -56 dBFS",
        ];
        assert!(expected.iter().all(|line| report.contains(line)), "{report}");
        assert!(rack.logged("tx_stream").is_empty());
    }

    fn a_hundred_starts_with_random_delays_give_data_or_name_their_step(_rack) {
        let start = |seed: usize| {
            let rack = Rack::new().unwrap();
            rack.set("jitter_seed", seed);
            let site = if seed.is_multiple_of(2) { site(&rack, 2) } else { lone_site(&rack) };
            let mut bench = Bench::start(&site, Patience { step: Duration::from_secs(5), ..hasty() });
            let mut is_listening = false;
            eventually(|| {
                thread::sleep(Duration::from_millis(40));
                if !is_listening && bench.usrp.health(0).waiting_for.is_none() {
                    is_listening = bench.usrp.listen(Window { start_ns: host_ns() / MS * MS, samples: 1000 }).is_ok();
                }
                let capture = bench.usrp.collect().unwrap().inspect(|_| is_listening = false);
                let has_data = capture.is_some_and(|capture| capture.ring_index.is_ok());
                bench.usrp.check().map(|()| has_data.then_some(())).transpose()
            })
        };
        let starts: Vec<_> = (1..=100).map(|seed| thread::spawn(move || start(seed))).collect();
        let errors: Vec<_> = starts.into_iter().filter_map(|start| start.join().unwrap().err()).collect();
        assert!((5..60).contains(&errors.len()), "{errors:#?}");
        for error in errors.iter().map(ToString::to_string) {
            assert!(error.starts_with("timed out after") && error.contains("waiting for "), "{error}");
        }
    }
}
